// What the two hyperbolas share: the level E of the horizontal asymptote.
//
// Its working coordinate is the knee, log((log S_High - E) / (log S_Low - E)). That is 0 for a
// straight line, and grows as the asymptote rises to meet the curve. The formulas use
// m = exp(knee) - 1, which is log(S_High / S_Low) / (log S_Low - E).
#pragma once

#include "relationships/strength.hpp"

namespace runout::detail {

// At the upper end, S_Low is within a part in 10^11 of the asymptote.
inline constexpr ShapeRange kKnee = {0.0, 25.0, 1.0};

// The USP log(log S_Low - E), and its inverse, given the log of the rise.
inline Dual log_clearance(const Anchors& anchors, const Dual& m) {
  return log(anchors.rise) - log(m);
}
inline Dual m_from_usps(const Dual& log_rise, const Dual& log_clearance) {
  return exp(log_rise - log_clearance);
}

}  // namespace runout::detail
