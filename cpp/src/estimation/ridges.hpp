// The ridges that effects put in a likelihood, by sliding specimens past a knee or a threshold.
//
// A plain curve meets such a specimen at one value of a shape. With effects it meets it on a
// surface, where a maximum may lie, and each set of specimens beyond may have a maximum of its own.
#pragma once

#include <vector>

#include "estimation/estimate.hpp"
#include "optimize/check.hpp"

namespace runout::detail {

// The objective of each problem is a Likelihood of a model with effects.
class Ridges : public Climber {
 public:
  // In place of `check_maximum`. The covariance leaves out what pins an effect on a ridge, which
  // other specimens would not repeat.
  virtual Check check(const Problem& problem, const Peak& peak, bool by_differences) const = 0;
  // Whether a fatigue limit sits on a runout that effects move.
  virtual bool is_on_kink(const Likelihood&, const Vector& /*theta*/) const { return false; }
  // Points around `theta` that may lead to other maxima. Its log-likelihood is `height`.
  virtual std::vector<Vector> starts(const Likelihood& likelihood, const Vector& theta,
                                     double height) const = 0;

 protected:
  ~Ridges() = default;
};

// Null for a model with none.
const Ridges* ridges_of(const Model& model);

// `check_maximum`, with shorter differences if it fails. Beside a ridge, the likelihood may be
// quadratic over only a minute part of a standard error.
Check check_closely(Problem problem, const Peak& peak, bool by_differences);

const Ridges& knee_ridges();
// For a curve that has a sharp knee as a limit, or null.
const Climber* near_knee_climber(const Model& model);
const Ridges& limit_ridges();
const Ridges& threshold_ridges();

// Whether a sharp knee rests on a failure other than the frame's longest.
bool rests_on_another(const Model& model, const Sample& sample, const Vector& theta);

}  // namespace runout::detail
