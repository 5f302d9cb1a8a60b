#include "exhaustive.hpp"

#include <algorithm>
#include <cmath>

#include "math/random.hpp"
#include "optimize/check.hpp"

namespace stress {

using namespace runout::detail;

namespace {

// Starts along each shape coordinate, for a model with none, one or two of them.
int starts_per_shape(const Model& model) {
  if (model.description().scatters) return 6;  // Its likelihood is an integral.
  return model.size() == kLineSize + 1 ? 40 : 13;
}

// A random point in one cell of a grid over the box. The cells are finer near a shape of zero, and
// the first and the last are the faces themselves.
Vector start_in(const Box& box, int cell, int cells_per_shape, RandomStream& random) {
  Vector theta(box.stride.size());
  theta.head<kLineSize>() = vector_of({1.0, 0.0, 1.0}) * (0.5 + (3.0 * random.uniform()));
  for (int i = kLineSize; i < theta.size(); ++i, cell /= cells_per_shape) {
    const double unit = 2.0 * box.stride[i];
    const double low = std::asinh(box.lower[i] / unit);
    const double high = std::asinh(box.upper[i] / unit);
    const double share = ((cell % cells_per_shape) - 1 + random.uniform()) / (cells_per_shape - 2);
    theta[i] = unit * std::sinh(low + (share * (high - low)));
  }
  return box.clamp(theta);
}

bool is_strict_maximum(Problem problem, const Run& run) {
  if (const Kink kink = problem.objective->kink_near(run.x);
      kink.coordinate >= 0 && run.x[kink.coordinate] == kink.at)
    problem.box.lower[kink.coordinate] = kink.at;
  return run.outcome == Outcome::converged &&
         check_maximum(problem, run.x, run.multipliers, false).passed;
}

}  // namespace

bool Exhaustive::was_missed_by(const runout::Fit& fit) {
  const FitState& state = Access::of(fit);
  const Findings& findings = state.estimate.findings;
  // A rule may have refused the data before any search, as for too few failures.
  if (findings.peaks.empty() && !findings.edge.exists()) return false;
  const double needed =
      state.model->description().has_spikes ? -kInfinity : findings.edge.loglik - kClear;
  return best_in(*state.model, state.setting) > needed;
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
    if (run.value > best && !on_edge(model, box, run.x) && is_strict_maximum(problem, run))
      best = run.value;
  }
  evaluations_ += likelihood.evaluations();
  return known_[&model] = best;
}

}  // namespace stress
