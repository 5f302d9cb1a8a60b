#include "exhaustive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "effects/with_effects.hpp"
#include "estimation/ridges.hpp"
#include "estimation/starts.hpp"
#include "math/random.hpp"
#include "optimize/check.hpp"
#include "relationships/woehler.hpp"

namespace stress {

using namespace runout::detail;

namespace {

// Starts along each shape coordinate, for a model with none, one or two of them.
int starts_per_shape(const Model& model) {
  if (model.description().scatters) return 6;  // Its likelihood is an integral.
  if (model.shapes() == 1) return 40;
  return model.description().effects > 0 ? 9 : 13;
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

// A run that uses up its steps goes on. One that is still rising after that has found no maximum.
Run to_its_end(const Problem& problem, const Vector& start, const NewtonOptions& options = {}) {
  Run run = maximise(problem, start, options);
  for (int round = 0; run.outcome == Outcome::stalled; ++round) {
    if (round == 8) return {};
    Run next = maximise(problem, run.x, options);
    if (!(next.value > run.value + 1e-6)) return next.value >= run.value ? next : run;
    run = std::move(next);
  }
  return run;
}

// The rest use Newton's method alone, and none of the model's own climb.

// Inspections leave no jump between two stretches, and the likelihood may rise from one into the
// next.
bool rises_beside(const Likelihood& likelihood, const Vector& x) {
  const auto rises = [&](double step) {
    const Vector beside = likelihood.box().clamp(x + (step * Vector::Unit(x.size(), kLineSize)));
    return likelihood.value(beside) > likelihood.value(x) + 1e-9;
  };
  return likelihood.sample().is_inspected() && (rises(-1e-7) || rises(1e-7));
}

// For a likelihood that jumps at each of its kinks: two climbs between each pair of them, and
// with inspections two more from the middle.
double best_between_jumps(const Likelihood& likelihood) {
  const Box& box = likelihood.box();
  Problem problem{&likelihood, box, {}};
  double best = -kInfinity;
  for (Vector start = box.upper; start[kLineSize] >= box.lower[kLineSize];
       start[kLineSize] -= 1e-9) {
    problem.box.upper[kLineSize] = start[kLineSize];
    start[kLineSize] = problem.box.lower[kLineSize] =
        std::max(likelihood.kink_near(start).at, box.lower[kLineSize]);
    const double middle = 0.5 * (start[kLineSize] + problem.box.upper[kLineSize]);
    for (int i = 0; i < (likelihood.sample().is_inspected() ? 4 : 2); ++i) {
      const Vector shape = vector_of({i < 2 ? start[kLineSize] : middle, i % 2 == 0 ? 0.05 : 0.7});
      const Run run = to_its_end(problem, settle(likelihood, vector_of({2.0, 0.0, 2.0}), shape));
      if (run.value > best && !on_edge(likelihood.model(), box, run.x) &&
          !rises_beside(likelihood, run.x))
        best = run.value;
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
  // Effects that move specimens past a threshold start at random, in four more sets of runs.
  for (int i = 0; i < (ridges_of(likelihood.model()) != nullptr ? 350 : 70); ++i) {
    const double scale = std::pow(5000.0, -random.uniform());
    // The last ten of a set are sharp, and below every failure.
    const Vector shape = i % 70 < 60 ? vector_of({scale * ((4.0 * random.uniform()) - 2.0), scale})
                                     : vector_of({-scale, 0.0});
    Vector line = likelihood.model().reshaped(
        vector_of({1.0, 0.0, 1.0}) * (0.5 + (3.0 * random.uniform())), shape);
    for (int k = 1; i >= 70 && k <= effects; ++k)
      line[line.size() - k] = 0.4 * (random.uniform() - 0.5);
    Run run = maximise(problem, settle(likelihood, line, shape));
    // A sharp threshold can only gain by rising past the other runouts that lie below every
    // failure.
    Vector raised = run.x;
    raised[kLocation] = std::max(middle_of_gap(likelihood.sample()), run.x[kLocation]);
    if (run.x[kScale] < 1e-3 && likelihood.value(raised) > run.value + 1e-6)
      run = maximise(problem, raised);
    if (run.value > best && !on_edge(likelihood.model(), problem.box, run.x)) best = run.value;
  }
  return best;
}

// Whether a peak is one of many as high: some coordinate can be held a twentieth of its scale away,
// for a loss that would mean a standard error of eleven times that scale.
bool is_on_level_ridge(const Likelihood& likelihood, const Peak& peak) {
  for (int i = 0; i < peak.theta.size(); ++i) {
    for (const double step : {-0.05, 0.05}) {
      Problem held = problem_of(likelihood, {});
      const double place = peak.theta[i] + (step * held.box.scale(peak.theta, i));
      if (place < held.box.lower[i] || place > held.box.upper[i]) continue;
      held.box.lower[i] = held.box.upper[i] = place;
      if (maximise(held, peak.theta).value > peak.loglik - 1e-5) return true;
    }
  }
  return false;
}

// The effects that may have several maxima of their own, each with the range to hold it in at
// first: those on scatter, and those that slide specimens past a knee.
std::vector<std::pair<int, double>> effects_to_hold(const Model& model, const Box& box) {
  std::vector<std::pair<int, double>> result;
  if (model.description().effects == 0) return result;
  const auto& wrapper = static_cast<const WithEffects&>(model);
  int i = wrapper.curve().size();
  for (const Term& term : wrapper.coding().terms()) {
    if (term.on == Acts::scatter) result.emplace_back(i, box.upper[i]);
    if (term.on == Acts::life && ridges_of(model) == &knee_ridges()) result.emplace_back(i, 0.3);
    ++i;
  }
  return result;
}

}  // namespace

bool Exhaustive::was_missed_by(const runout::Fit& fit) {
  const FitState& state = Access::of(fit);
  const Findings& findings = state.estimate.findings;
  // A rule may have refused the data before any search, as for too few failures.
  if (findings.peaks.empty() && !findings.edge.exists()) return false;
  // A plateau that inspections leave, or a level ridge, may be as high as any maximum and yet is no
  // estimate.
  if (!findings.peaks.empty() &&
      (state.setting.sample->is_inspected() ||
       (state.estimate.trouble == Trouble::flat &&
        is_on_level_ridge(Likelihood(state.holder(), state.setting), findings.peaks[0]))))
    return best_in(*state.model, state.setting) >
           std::max(findings.height(), findings.stalled.loglik) + 0.01;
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
  const int cells = std::max(static_cast<int>(std::pow(per_shape, shapes)), 10);
  const auto held = effects_to_hold(model, box);
  for (int cell = 0; cell < (held.empty() ? cells : 2 * cells); ++cell) {
    const Vector start = start_in(box, shapes, cell % cells, per_shape, random);
    Problem line_alone = problem;
    if (cell >= cells) {
      for (const auto& [i, most] : held)
        line_alone.box.lower[i] = line_alone.box.upper[i] = most * ((2.0 * random.uniform()) - 1.0);
    }
    line_alone.box.lower.segment(kLineSize, shapes) =
        line_alone.box.upper.segment(kLineSize, shapes) = model.shape_of(start);
    const Run run = to_its_end(problem, maximise(line_alone, start).x, finely);
    if (run.value > best && !on_edge(model, box, run.x) && is_strict_maximum(model, problem, run))
      best = run.value;
  }
  evaluations_ += likelihood.evaluations();
  return known_[&model] = best;
}

}  // namespace stress
