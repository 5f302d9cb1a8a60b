#include "estimation/ridges.hpp"

#include <algorithm>

#include "estimation/slide.hpp"

namespace runout::detail {

const Ridges* ridges_of(const Model& model) {
  if (!Slide::occurs_in(model)) return nullptr;
  const Description& description = model.description();
  if (description.relationship == Relationship::piecewise_linear) return &knee_ridges();
  if (description.relationship == Relationship::woehler) return &threshold_ridges();
  return description.linear_in_life ? &limit_ridges() : nullptr;
}

Check check_closely(Problem problem, const Peak& peak, bool by_differences) {
  Check check = check_maximum(problem, peak.theta, peak.multipliers, by_differences);
  for (const double errors : {2e-4, 1e-5}) {
    if (check.passed || check.flat >= 0) break;
    for (int i = 0; i < peak.theta.size(); ++i) {
      const double room = errors * sqrt(check.covariance(i, i));
      if (!(room > 0)) continue;
      problem.box.lower[i] = std::max(problem.box.lower[i], peak.theta[i] - room);
      problem.box.upper[i] = std::min(problem.box.upper[i], peak.theta[i] + room);
    }
    check = check_maximum(problem, peak.theta, peak.multipliers, by_differences);
  }
  return check;
}

}  // namespace runout::detail
