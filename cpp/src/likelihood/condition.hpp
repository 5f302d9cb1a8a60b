// The condition that a model with effects predicts for.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace runout::detail {

// From the log of a stress to that of the stress which does the same damage on the curve:
//
//   log S - shift - log(1 - (mean S)^power).
//
// The last term is Goodman's or Gerber's, in which `mean` S is the mean stress over the ultimate.
struct Equivalence {
  double shift = 0.0, mean = 0.0;
  int power = 1;

  // Past the ultimate strength it goes on rising, so that a search can come back from there.
  double to_curve(double log_stress) const {
    if (mean == 0) return log_stress - shift;
    constexpr double kNearest = -1e-12;
    const double log_share = power * (log_stress + std::log(mean));
    return log_stress - shift - std::log(-std::expm1(std::min(log_share, kNearest)));
  }

  // The stress at which the mean stress is the ultimate strength.
  double highest() const { return mean > 0 ? 1.0 / mean : HUGE_VAL; }

  double from_curve(double log_stress) const {
    if (mean == 0) return log_stress + shift;
    const double share = mean * std::exp(log_stress + shift);
    return log_stress + shift -
           (power == 1 ? std::log1p(share) : std::log(0.5 + std::hypot(0.5, share)));
  }
};

struct Condition {
  // The covariate of each term.
  std::vector<double> x;
  // The shifts that the sample's own specimens would have been given in this condition.
  Equivalence stress;
  double life_shift = 0.0;
};

}  // namespace runout::detail
