#include "exhaustive.hpp"

#include <algorithm>
#include <cmath>

#include "optimize/check.hpp"

namespace stress {

using namespace runout::detail;

namespace {

// Starts along each shape coordinate, for a model with none, one or two of them.
int starts_per_shape(const Model& model) {
  if (model.description().scatters) return 5;  // Its likelihood is an integral.
  return model.size() == kLineSize + 1 ? 40 : 12;
}

// A random point in one cell of a grid over the box. The cells are finer near a shape of zero.
Vector start_in(const Box& box, int cell, int cells_per_shape, RandomStream& random) {
  Vector theta(box.stride.size());
  theta.head<kLineSize>() = vector_of({1.0, 0.0, 1.0}) * (0.5 + (3.0 * random.uniform()));
  for (int i = kLineSize; i < theta.size(); ++i, cell /= cells_per_shape) {
    const double unit = 2.0 * box.stride[i];
    const double low = std::asinh(box.lower[i] / unit);
    const double high = std::asinh(box.upper[i] / unit);
    const double share = ((cell % cells_per_shape) + random.uniform()) / cells_per_shape;
    theta[i] = unit * std::sinh(low + (share * (high - low)));
  }
  return box.clamp(theta);
}

}  // namespace

bool Exhaustive::was_searched(const runout::Fit& fit) {
  const Findings& findings = Access::of(fit).estimate.findings;
  return !findings.peaks.empty() || findings.edge.exists() || findings.stalled.exists();
}

double Exhaustive::best(const runout::Fit& fit) {
  const FitState& state = Access::of(fit);
  return best_in(*state.model, state.setting) + state.setting.sample->loglik_offset;
}

double Exhaustive::best_in(const Model& model, const Setting& setting) {
  if (const auto known = known_.find(&model); known != known_.end()) return known->second;
  double best = -kInfinity;
  for (const Limit& limit : model.description().limits)
    best = std::max(best, best_in(*limit.model, setting));

  const Likelihood likelihood(model, setting);
  const Problem problem = problem_of(likelihood, {});
  const Box& box = problem.box;
  const int shapes = model.size() - kLineSize;
  const int per_shape = starts_per_shape(model);
  RandomStream random(0, 0);
  NewtonOptions finely;
  finely.tolerance = 1e-9;
  for (int cell = 0; cell < std::max(std::pow(per_shape, shapes), 10.0); ++cell) {
    const Vector start = start_in(box, cell, per_shape, random);
    Problem line_alone = problem;
    line_alone.box.lower.tail(shapes) = line_alone.box.upper.tail(shapes) = start.tail(shapes);
    const Run run = maximise(problem, maximise(line_alone, start).x, finely);
    if (run.outcome == Outcome::converged && run.value > best && !on_edge(model, box, run.x) &&
        check_maximum(problem, run.x, run.multipliers, false).passed) {
      best = run.value;
    }
  }
  evaluations_ += likelihood.evaluations();
  return known_[&model] = best;
}

}  // namespace stress
