// Wöhler's threshold, with effects on strength. The curve's own climb sees to soft thresholds. A
// sharp one spares the runouts that lie below every failure, and effects change which those are.
// It keeps a scale of kSharpest, so Newton's method can follow a failure or a runout that it meets.
#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "estimation/ridges.hpp"
#include "estimation/slide.hpp"
#include "relationships/woehler.hpp"

namespace runout::detail {
namespace {

// A sharp threshold acts on the stresses within this of it.
constexpr double kReach = 40.0 * kSharpest;
// A failure and a runout this far apart hardly feel a sharp threshold between them.
constexpr double kApart = 12.0 * kSharpest;
// Of the runouts that effects could spare, so many are tried.
constexpr std::size_t kMostSpared = 16;

// Ends a run that only creeps away from the specimens beside the threshold.
class Creeping final : public Lookout {
 public:
  explicit Creeping(const Lookout* outer) : outer_(outer) {}

  bool is_seen() const { return slow_steps_ >= 3; }
  bool knows(const Vector& x, double value, const Step& step) const override {
    slow_steps_ = value - std::exchange(last_, value) < 1e-9 ? slow_steps_ + 1 : 0;
    return is_seen() || (outer_ != nullptr && outer_->knows(x, value, step));
  }

 private:
  const Lookout* outer_;
  mutable double last_ = -kInfinity;
  mutable int slow_steps_ = 0;
};

Run to_rest(const Problem& problem, const Vector& start, NewtonOptions options) {
  const Creeping creeping(problem.constraints.empty() ? nullptr : options.lookout);
  options.lookout = &creeping;
  options.nearby = nullptr;
  Run run = maximise(problem, start, options);
  if (creeping.is_seen()) run.outcome = Outcome::flat;
  return run;
}

// The lowest failure, and the highest runout that is clear below it.
struct Gap {
  double top, bottom;
  // Whether some runout is level with that failure.
  bool is_mixed;

  Gap(const Slide& slide, const Vector& x)
      : top(slide.farthest(slide.sample().failures, x, -1.0).at),
        bottom(slide.farthest(slide.sample().runouts, x, 1.0, top - kReach).at),
        is_mixed(slide.farthest(slide.sample().runouts, x, 1.0, top + kReach).at >= top - kReach) {}

  double middle() const { return std::isnan(bottom) ? kNoLocation : 0.5 * (top + bottom); }
};

Vector with_threshold(Vector x, double location, double scale) {
  x[kLocation] = location;
  x[kScale] = scale;
  return x;
}

// Whether no specimen sees a sharp threshold.
bool is_clear(const Slide& slide, const Vector& x) {
  const auto is_near = [&](const Group& group) {
    return slide.farthest(group, x, 1.0, x[kLocation] + (0.2 * kReach)).at >
           x[kLocation] - (0.2 * kReach);
  };
  return !is_near(slide.sample().failures) && !is_near(slide.sample().runouts);
}

// The climb among sharp thresholds. One that may lie anywhere in a gap is put in the middle.
Run among_sharp(const Slide& slide, Problem problem, const Vector& start,
                const NewtonOptions& options) {
  if (problem.box.lower[kScale] > 0) return {};
  problem.box.upper[kScale] = 0.0;
  Run run = to_rest(problem, start, options);
  if (run.outcome == Outcome::infeasible || run.outcome == Outcome::abandoned) return run;
  if (const Gap gap(slide, run.x); gap.is_mixed && is_clear(slide, run.x)) {
    Run level = to_rest(problem, with_threshold(run.x, gap.top, 0.0), options);
    if (level.value > run.value) run = std::move(level);
  }
  if (run.outcome == Outcome::flat) run.outcome = Outcome::converged;
  const Vector centred = problem.box.clamp(with_threshold(run.x, Gap(slide, run.x).middle(), 0.0));
  const auto is_met = [&](const Function* each) { return abs(each->value(centred)) < 1e-7; };
  if (run.outcome != Outcome::converged ||
      !std::all_of(problem.constraints.begin(), problem.constraints.end(), is_met) ||
      !(problem.objective->value(centred) > run.value - 1e-7))
    return run;
  problem.box.lower[kLocation] = problem.box.upper[kLocation] = centred[kLocation];
  Run held = to_rest(problem, centred, options);
  return held.outcome == Outcome::converged ? held : run;
}

Run from_gap(const Slide& slide, const Problem& problem, const Vector& x,
             const NewtonOptions& options) {
  const Gap gap(slide, x);
  return among_sharp(slide, problem, with_threshold(x, gap.is_mixed ? gap.top : gap.middle(), 0.0),
                     options);
}

// Of the line and the effects, from the specimens that a threshold does not spare.
Axes axes_of_line(const Problem& problem, const Vector& theta, const Vector& multipliers) {
  const Likelihood& likelihood = likelihood_of(problem);
  const Model& model = likelihood.model();
  Sample rest = likelihood.sample();
  rest.runouts.unweighted = false;
  Slide(likelihood).for_each(rest.runouts, theta, [&](const Slid& each, std::size_t i) {
    if (each.at < theta[kLocation] + kReach) rest.runouts.weight[i] = 0.0;
  });
  // Each Wöhler model is for one distribution.
  const Distribution distribution =
      model.description().distribution.value_or(Distribution::lognormal);
  Expansion local;
  model.loglik(rest, distribution, with_threshold(theta, kNoLocation, 0.1), local);
  return axes(linearise(problem, theta, local, multipliers),
              problem.box.touching(theta) | (1U << kLocation) | (1U << kScale));
}

// A cheap move that brings these runouts `margin` below the lowest failure, by projection for one
// pair at a time. It is empty if none is found.
Vector sparing(const Slide& slide, const std::vector<Slid>& runouts, double margin, Vector x,
               const Matrix& covariance) {
  const auto place = [&](const Slid& each) { return each.own - slide.slopes(each.cell).dot(x); };
  const auto is_lower = [&](const Slid& a, const Slid& b) { return place(a) < place(b); };
  for (int i = 0; i < 60; ++i) {
    const Slid lowest = slide.farthest(slide.sample().failures, x, -1.0);
    const Slid& runout = *std::max_element(runouts.begin(), runouts.end(), is_lower);
    const double excess = place(runout) + margin - lowest.at;
    if (excess < kSharpest) return with_threshold(x, lowest.at - (0.5 * margin), 0.0);
    const Vector normal = slide.slopes(runout.cell) - slide.slopes(lowest.cell);
    const Vector way = covariance.lazyProduct(normal);
    if (!(normal.dot(way) > 0)) break;
    x += way * (excess / normal.dot(way));
  }
  return {};
}

class ThresholdRidges final : public Ridges {
 public:
  Run climb(const Problem& problem, const Vector& start,
            const NewtonOptions& options) const override {
    const Likelihood& likelihood = likelihood_of(problem);
    const Slide slide(likelihood);
    const bool is_sharp = start[kScale] <= 0 && start[kLocation] > kNoLocation;
    if (!problem.constraints.empty()) return of_any_kind(slide, problem, start, options);
    if (is_sharp) {
      const bool is_possible = start[kLocation] < Gap(slide, start).top + kReach;
      return is_possible ? among_sharp(slide, problem, start, options)
                         : from_gap(slide, problem, start, options);
    }
    NewtonOptions alone = options;
    alone.lookout = nullptr;
    Run soft = likelihood.climb(problem, start, alone);
    if (soft.outcome == Outcome::infeasible || start[kLocation] <= kNoLocation) return soft;
    Run sharp = from_gap(slide, problem, soft.x, options);
    const bool is_peak = soft.outcome == Outcome::converged && soft.x[kScale] > 0 &&
                         abs(soft.value - sharp.value) > 1e-6;
    if (is_peak || (soft.x[kScale] > 0 && soft.value > sharp.value + 1e-3)) return soft;
    if (soft.x[kScale] > 0 || soft.value < sharp.value) return sharp;
    return among_sharp(slide, problem, soft.x, options);
  }

  Check check(const Problem& problem, const Peak& peak, bool by_differences) const override {
    const Vector& theta = peak.theta;
    if (theta[kScale] > 0) return check_closely(problem, peak, by_differences);
    Problem pinned = problem;
    if (is_clear(Slide(likelihood_of(problem)), theta))
      pinned.box.lower[kLocation] = theta[kLocation];
    Check result = check_closely(pinned, peak, by_differences);
    if (const Axes line = axes_of_line(problem, theta, peak.multipliers); line.flat < 0)
      result.covariance = line.directions.lazyProduct(line.directions.transpose());
    return result;
  }

  // Each has a sharp threshold that just spares another runout, with or without those that
  // are spared already. Two more have a sharp and a soft one on the lowest failure.
  std::vector<Vector> starts(const Likelihood& likelihood, const Vector& theta,
                             double height) const override {
    const Slide slide(likelihood);
    const Problem problem{&likelihood, likelihood.box(), {}};
    const Gap gap(slide, theta);
    const Vector sharp = with_threshold(theta, gap.top, 0.0);
    const Matrix ways = axes_of_line(problem, sharp, {}).directions;
    const Matrix covariance = ways.lazyProduct(ways.transpose());
    // By the standard errors that part each from the lowest failure.
    const Vector lowest = slide.slopes(slide.farthest(slide.sample().failures, theta, -1.0).cell);
    std::set<std::tuple<double, std::size_t, double>> runouts;
    slide.for_each(slide.sample().runouts, theta, [&](const Slid& each, std::size_t) {
      const Vector normal = slide.slopes(each.cell) - lowest;
      const double error = sqrt(normal.dot(covariance.lazyProduct(normal)));
      if (each.at < gap.top + kReach || !(error > 0)) return;
      runouts.emplace((each.at - gap.top) / error, each.cell, each.own);
      if (runouts.size() > kMostSpared) runouts.erase(--runouts.end());
    });
    std::vector<Vector> result{sharp, with_threshold(theta, gap.top, 0.03)};
    const auto offer = [&](const Vector& start) {
      if (start.size() > 0 && start != result.back() &&
          likelihood.value(problem.box.clamp(start)) > height - (10.0 * kClear))
        result.push_back(start);
    };
    // The first of each is the new one. Runouts at a stress with a failure can only be level.
    std::vector<Slid> below(1), level(1);
    slide.for_each_last(slide.sample().runouts, theta, gap.top - kSharpest,
                        [&](const Slid& each) { below.push_back(each); });
    slide.for_each_last(slide.sample().runouts, theta, gap.top + kReach,
                        [&](const Slid& each) { level.push_back(each); });
    for (const auto& [distance, cell, own] : runouts) {
      below[0] = level[0] = {own, cell};
      offer(sparing(slide, {below[0]}, kApart, theta, covariance));
      offer(sparing(slide, below, kApart, theta, covariance));
      offer(sparing(slide, level, 0.0, theta, covariance));
    }
    return result;
  }

 private:
  static Run of_any_kind(const Slide& slide, const Problem& problem, const Vector& start,
                         const NewtonOptions& options) {
    Run best;
    const auto goes_on = [&](Run run) {
      if (run.value > best.value + 1e-7) best = std::move(run);
      return best.outcome != Outcome::abandoned;
    };
    if (start[kScale] <= 0 && !goes_on(among_sharp(slide, problem, start, options))) return best;
    if (!goes_on(likelihood_of(problem).climb(problem, start, options))) return best;
    if (!goes_on(from_gap(slide, problem, start, options))) return best;
    // A point that is held on a quantile curve may carry the threshold with it.
    for (const Function* constraint : problem.constraints) {
      const Kink point = constraint->kink_near({});
      if (point.coordinate != kLocation) continue;
      const double location = point.at - slide.shift_of_frame(start);
      goes_on(among_sharp(slide, problem, with_threshold(start, location, 0.0), options));
    }
    return best;
  }
};

}  // namespace

const Ridges& threshold_ridges() {
  static const ThresholdRidges ridges;
  return ridges;
}

}  // namespace runout::detail
