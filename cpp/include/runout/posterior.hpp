// The posterior density of an S-N model in its USPs, for any sampler (Liu and Meeker 2024,
// section 2.2). The core has no sampler of its own.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "runout/batch.hpp"
#include "runout/fit.hpp"

namespace runout {

// The prior that takes the place of one USP: Student's t, which is normal if `dof` is infinite,
// and flat if `scale` is. A scale of 0 holds its subject at `location`. That USP then follows from
// the others, and is left out of every point.
struct Prior {
  double location, scale, dof;
  // Empty for a prior on the USP itself. Otherwise a traditional parameter, "s_high", "strength" or
  // "slope", in the user's units. Together, the subjects must determine their USPs.
  std::string of;
  // Whether the distribution is that of the logarithm of `of`.
  bool logarithm;
  // The strength is the median at `cycles`. The slope is the m of S^m N = A through the median
  // strengths at `cycles` and `more_cycles`.
  double cycles = 0.0, more_cycles = 0.0;
};

// Prior times likelihood, without constant factors, and zero outside the model's domain. Each
// `usp` points to `size()` numbers. Any number of threads may share one.
class PosteriorDensity {
 public:
  // One prior for each USP, in order. The fit must have an estimate, and each of its fixed
  // parameters a prior that holds it. Each effect is a USP, after those of the curve. A prior on a
  // strength or a slope is for the fit's condition.
  PosteriorDensity(Fit fit, const std::vector<Prior>& priors);

  const Fit& fit() const;
  std::size_t size() const;
  // The logarithm and, unless `gradient` is null, its gradient. It is never NaN.
  double operator()(const double* usp, double* gradient = nullptr) const;
  // The sum of g g' / scale² over the priors, with g the gradient of what each is on.
  Table prior_information(const double* usp) const;

  // The curve at a point, with its log-likelihood.
  Summary summary(const double* usp) const;
  // All traditional parameters: in the user's units, or for data divided by their largest values.
  void parameters(const double* usp, bool scaled, double* out) const;
  // For each of `count` points, the log-likelihood of one specimen of each row of the data.
  // It throws for a fit with lots, whose specimens are not independent.
  void pointwise_loglik(const double* usp, std::size_t count, double* out) const;
  // What happens to the curve at the edge of the domain that a point is near. Else it is empty.
  std::string edge_near(const double* usp) const;

 private:
  friend struct detail::Access;
  struct State;
  std::shared_ptr<const State> state_;
};

// For the Python interface, and no part of this one.
namespace detail {

// What the fit says of its USPs.
struct UspEstimate {
  // NaN where the estimate is infinite, makes no difference or is pinned.
  Table covariance;
  // The likelihood levels off above zero as these USPs run to infinity.
  std::vector<bool> levels_off;
  // The derivatives of each traditional parameter in the USPs, with 0 for those that are infinite.
  Table slopes;
};

UspEstimate usp_estimate(const Fit& fit);

// The density as a function of x, where usp = origin + axes x. A sampler that adapts only to the
// scale of each coordinate then meets no correlation.
struct RotatedDensity {
  PosteriorDensity density;
  std::vector<double> origin;
  Table axes;

  // A callback for C, with a RotatedDensity as `self`. It returns 0, or 1 for a wrong size.
  static int evaluate(std::size_t size, const double* x, double* gradient, double* value,
                      void* self) noexcept;
};

}  // namespace detail
}  // namespace runout
