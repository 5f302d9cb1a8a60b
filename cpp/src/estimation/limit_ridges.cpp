// A fatigue limit, with effects on strength. As it falls below a runout, the likelihood may drop
// abruptly. So a maximum may lie on that runout, and is one against a wall of the smooth side.
#include <algorithm>

#include "estimation/ridges.hpp"
#include "estimation/starts.hpp"
#include "estimation/walls.hpp"

namespace runout::detail {
namespace {

// In closeness: a run that ends this near a runout may have been stopped by it.
constexpr double kBeside = 0.01;
constexpr double kJustBelow = 1e-5;

bool is_beside_a_wall(const Walls& walls, const Vector& x) {
  const Wall* wall = walls.nearest(x);
  return wall != nullptr && wall->shape_at(x) > x[kWalled] - kBeside;
}

// As a limit closes on the lowest failure the likelihood may level off, and a run then stops short
// of the end of the range. The effects must follow it there in stages.
Run or_closest(const Problem& problem, Run run, const NewtonOptions& options) {
  const double end = problem.box.upper[kWalled];
  if (!problem.constraints.empty() || run.outcome == Outcome::infeasible ||
      run.outcome == Outcome::abandoned || run.x[kWalled] < 0.7 * end)
    return run;
  Problem held = problem;
  NewtonOptions finely = options;
  finely.lookout = nullptr;
  Run closer = run;
  while (closer.x[kWalled] < end) {
    held.box.lower[kWalled] = held.box.upper[kWalled] = std::min(closer.x[kWalled] + 0.5, end);
    closer = maximise(held, closer.x, finely);
    if (!(closer.value > run.value - 1e-6)) return run;
  }
  return closer;
}

class LimitRidges final : public Ridges {
 public:
  Run climb(const Problem& problem, const Vector& start,
            const NewtonOptions& options) const override {
    const Slide slide(likelihood_of(problem));
    const Walls first(slide, start, kJustBelow);
    Run run = first.are_touched_at(start) ? first.climb(problem, start, options) : Run();
    if (run.outcome == Outcome::infeasible) run = maximise(problem, start, options);
    // Each round leaves the runouts that the last one spared, or passes them.
    for (int round = 0; round < 4; ++round) {
      if (run.outcome == Outcome::infeasible || run.outcome == Outcome::abandoned) break;
      const Walls walls(slide, run.x, kBeside);
      if (!is_beside_a_wall(walls, run.x)) break;
      Run clear = walls.climb(problem, run.x, options);
      if (!(clear.value > run.value - 1e-7)) break;
      run = std::move(clear);
      // Where the fall sets in gently, the likelihood rises beyond the wall first.
      if (!walls.are_touched_at(run.x) || run.outcome == Outcome::abandoned) break;
      Vector below = run.x;
      below[kWalled] = std::max(below[kWalled] - kJustBelow, problem.box.lower[kWalled]);
      Expansion there;
      problem.objective->expand(below, there);
      if (problem.constraints.empty() && !(there.gradient[kWalled] < 0 || there.value > run.value))
        break;
      Run beyond = maximise(problem, below, options);
      if (!(beyond.value > run.value + 1e-7)) break;
      run = std::move(beyond);
    }
    return or_closest(problem, std::move(run), options);
  }

  Check check(const Problem& problem, const Peak& peak, bool by_differences) const override {
    const Slide slide(likelihood_of(problem));
    const Vector& theta = peak.theta;
    const Walls spared(slide, theta, 1e-9);
    if (spared.are_touched_at(theta)) return spared.check(problem, peak, by_differences);
    // Differences must not cross a runout, from either side.
    Problem near = problem;
    slide.for_each(slide.sample().runouts, theta, [&](const Slid& runout, std::size_t) {
      if (slide.slopes(runout.cell).isZero(0.0)) return;
      Expansion wall;
      Wall(slide, runout).expand(theta, wall);
      const Vector room = abs(wall.value) * wall.gradient.cwiseAbs().cwiseInverse();
      near.box.lower = near.box.lower.cwiseMax(theta - room);
      near.box.upper = near.box.upper.cwiseMin(theta + room);
    });
    return check_closely(near, peak, by_differences);
  }

  bool is_on_kink(const Likelihood& likelihood, const Vector& theta) const override {
    const Slide slide(likelihood);
    return Walls(slide, theta, 1e-9).are_touched_at(theta);
  }

  // Most have the limit on one of the highest runouts below the failures. If it is on one already,
  // then other effects may put it on others.
  std::vector<Vector> starts(const Likelihood& likelihood, const Vector& theta,
                             double height) const override {
    const Slide slide(likelihood);
    std::vector<Vector> result;
    // A limit that is held close under one failure draws those of other conditions down to it.
    for (const double share : {0.0, 0.5, 1.0}) {
      Vector x = theta;
      x[kWalled] = share * likelihood.box().upper[kWalled];
      x = settle(likelihood, x, likelihood.model().shape_of(x));
      if (likelihood.value(x) > height - (3.0 * kClear)) result.push_back(x);
    }
    const auto add_highest = [&](const Vector& x, int count) {
      Slid runout = slide.farthest(slide.sample().failures, x, -1.0);
      for (int i = 0; i < count; ++i) {
        runout = slide.farthest(slide.sample().runouts, x, 1.0, runout.at - 1e-9);
        if (!runout.exists()) return;
        result.push_back(x);
        result.back()[kWalled] = Wall(slide, runout).shape_at(x);
      }
    };
    add_highest(theta, 3);
    if (!is_on_kink(likelihood, theta) && likelihood.kink_near(theta).coordinate < 0) return result;
    for (int i = slide.size() - likelihood.model().description().effects; i < slide.size(); ++i) {
      for (const double strides : {-0.08, -0.045, -0.02, 0.02, 0.045, 0.08})
        add_highest(likelihood.box().clamp(theta + (strides * Vector::Unit(slide.size(), i))), 2);
    }
    return result;
  }
};

}  // namespace

const Ridges& limit_ridges() {
  static const LimitRidges ridges;
  return ridges;
}

}  // namespace runout::detail
