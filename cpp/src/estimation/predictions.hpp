// Predictions from a curve, in the user's units.
#pragma once

#include <cmath>

#include "estimation/state.hpp"
#include "likelihood/curve.hpp"
#include "math/distributions.hpp"

namespace runout::detail {

// Checked arguments, in the frame's coordinates.
inline double s_of(const Frame& frame, double stress) {
  require_positive("stress", stress);
  return frame.s(stress);
}
inline double u_of(const Frame& frame, double cycles) {
  require_positive("cycles", cycles);
  return frame.u(cycles);
}
inline double z_of(Distribution distribution, double p) {
  require_fraction("p", p);
  return quantile(distribution, p);
}

struct Predictions {
  Curve curve;
  Distribution distribution;

  Residual residual(double stress, double cycles) const {
    return curve.at(s_of(*curve.frame, stress), u_of(*curve.frame, cycles));
  }
  Strength crossing(double cycles, double p) const {
    return curve.strength(u_of(*curve.frame, cycles), z_of(distribution, p));
  }

  double life(double stress, double p) const {
    return curve.frame->cycles(curve.life(s_of(*curve.frame, stress), z_of(distribution, p)));
  }
  double strength(double cycles, double p) const {
    return curve.frame->stress(crossing(cycles, p).s);
  }
  double cdf(double stress, double cycles) const {
    return detail::cdf(distribution, residual(stress, cycles).z);
  }

  double pdf(double stress, double cycles) const {
    const Residual at = residual(stress, cycles);
    const double log_phi = log_density(distribution, at.z);
    // The slope is undefined left of a vertical asymptote, and may round below zero on a level one.
    if (log_phi == -kInfinity || std::isnan(at.log_slope)) return 0.0;
    return exp(log_phi + at.log_slope) / (curve.frame->range * cycles);
  }
};

}  // namespace runout::detail
