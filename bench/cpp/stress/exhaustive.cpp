#include "exhaustive.hpp"

#include <algorithm>
#include <cmath>

#include "estimation/ridges.hpp"
#include "estimation/starts.hpp"
#include "math/random.hpp"
#include "optimize/check.hpp"

namespace stress {

using namespace runout::detail;

namespace {

// Starts along each shape coordinate, for a model with none, one or two of them.
int starts_per_shape(const Model& model) {
  if (ridges_of(model) != nullptr && model.shapes() == 1) return 40;
  if (model.description().effects > 0) return model.shapes() == 1 ? 12 : 6;
  if (model.description().scatters) return 6;  // Its likelihood is an integral.
  return model.shapes() == 1 ? 40 : 13;
}

// A random point in one cell of a grid over the box. The cells are finer near a shape of zero, and
// the first and the last are the faces themselves. Effects start within a fifth of a stride of the
// fit's own start, or for lots above it.
Vector start_in(const Box& box, int shapes, int cell, int cells_per_shape, RandomStream& random) {
  Vector theta(box.stride.size());
  theta.head<kLineSize>() = vector_of({1.0, 0.0, 1.0}) * (0.5 + (3.0 * random.uniform()));
  for (int i = kLineSize + shapes; i < theta.size(); ++i)
    theta[i] = box.lower[i] == 0 ? 2.0 * random.uniform() : 0.4 * (random.uniform() - 0.5);
  for (int i = kLineSize; i < kLineSize + shapes; ++i, cell /= cells_per_shape) {
    const double unit = 2.0 * box.stride[i];
    const double low = std::asinh(box.lower[i] / unit);
    const double high = std::asinh(box.upper[i] / unit);
    const double share = ((cell % cells_per_shape) - 1 + random.uniform()) / (cells_per_shape - 2);
    theta[i] = unit * std::sinh(low + (share * (high - low)));
  }
  return box.clamp(theta);
}

bool is_strict_maximum(const Model& model, Problem problem, const Run& run) {
  if (const Kink kink = problem.objective->kink_near(run.x); kink.holds(run.x))
    problem.box.lower[kink.coordinate] = kink.at;
  if (run.outcome != Outcome::converged) return false;
  if (const Ridges* ridges = ridges_of(model))
    return ridges->check(problem, {nullptr, run.x, run.value, run.multipliers}, false).passed;
  return check_maximum(problem, run.x, run.multipliers, false).passed;
}

// The rest use Newton's method alone, and none of the model's own climb.

// For a likelihood that jumps at each of its kinks: two climbs between each pair of them.
double best_between_jumps(const Likelihood& likelihood) {
  const Box& box = likelihood.box();
  Problem problem{&likelihood, box, {}};
  double best = -kInfinity;
  for (Vector start = box.upper; start[kLineSize] >= box.lower[kLineSize];
       start[kLineSize] -= 1e-9) {
    problem.box.upper[kLineSize] = start[kLineSize];
    start[kLineSize] = problem.box.lower[kLineSize] =
        std::max(likelihood.kink_near(start).at, box.lower[kLineSize]);
    for (const double ratio : {0.05, 0.7}) {
      const Vector shape = vector_of({start[kLineSize], ratio});
      const Run run = maximise(problem, settle(likelihood, vector_of({2.0, 0.0, 2.0}), shape));
      if (run.value > best && !on_edge(likelihood.model(), box, run.x)) best = run.value;
    }
  }
  return best;
}

// For one with plateaus, on which a run counts wherever it comes to rest.
double best_over_plateaus(const Likelihood& likelihood) {
  const Problem problem{&likelihood, likelihood.box(), {}};
  RandomStream random(0, 0);
  double best = -kInfinity;
  const int effects = likelihood.model().description().effects;
  // Effects that move specimens past a threshold start at random, in a second set of runs.
  for (int i = 0; i < (ridges_of(likelihood.model()) != nullptr ? 140 : 70); ++i) {
    const double scale = std::pow(5000.0, -random.uniform());
    // The last ten of a set are sharp, and below every failure.
    const Vector shape = i % 70 < 60 ? vector_of({scale * ((4.0 * random.uniform()) - 2.0), scale})
                                     : vector_of({-scale, 0.0});
    Vector line = likelihood.model().reshaped(
        vector_of({1.0, 0.0, 1.0}) * (0.5 + (3.0 * random.uniform())), shape);
    for (int k = 1; i >= 70 && k <= effects; ++k)
      line[line.size() - k] = 0.4 * (random.uniform() - 0.5);
    const Run run = maximise(problem, settle(likelihood, line, shape));
    if (run.value > best && !on_edge(likelihood.model(), problem.box, run.x)) best = run.value;
  }
  return best;
}

}  // namespace

bool Exhaustive::was_missed_by(const runout::Fit& fit) {
  const FitState& state = Access::of(fit);
  const Findings& findings = state.estimate.findings;
  // A rule may have refused the data before any search, as for too few failures.
  if (findings.peaks.empty() && !findings.edge.exists()) return false;
  // Inspections may leave a plateau, which is higher than any maximum and yet is no estimate.
  if (state.setting.sample->is_inspected() && !findings.peaks.empty())
    return best_in(*state.model, state.setting) > findings.peaks[0].loglik + 0.01;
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
  if (model.description().rough != nullptr) {
    best = std::max(best, model.description().has_random_limit ? best_over_plateaus(likelihood)
                                                               : best_between_jumps(likelihood));
    evaluations_ += likelihood.evaluations();
    return known_[&model] = best;
  }
  const Problem problem = problem_of(likelihood, {});
  const Box& box = problem.box;
  const int shapes = model.shapes();
  const int per_shape = starts_per_shape(model);
  RandomStream random(0, 0);
  NewtonOptions finely;
  finely.tolerance = 1e-9;
  for (int cell = 0; cell < std::max(std::pow(per_shape, shapes), 10.0); ++cell) {
    const Vector start = start_in(box, shapes, cell, per_shape, random);
    Problem line_alone = problem;
    line_alone.box.lower.segment(kLineSize, shapes) =
        line_alone.box.upper.segment(kLineSize, shapes) = model.shape_of(start);
    const Run run = maximise(problem, maximise(line_alone, start).x, finely);
    if (run.value > best && !on_edge(model, box, run.x) && is_strict_maximum(model, problem, run))
      best = run.value;
  }
  evaluations_ += likelihood.evaluations();
  return known_[&model] = best;
}

}  // namespace stress
