// A simulated rig. It tests specimens in turn, refits after each, picks the next stress, and stops
// when the lower bound on a strength is close to its estimate.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <random>
#include <runout/runout.hpp>

namespace {

// The goal: the stress at which 10% fail by a million cycles, bounded to within 10%.
constexpr double kDesignLife = 1e6;
constexpr double kFraction = 0.1;
constexpr double kMargin = 0.1;

constexpr double kLowestStress = 180.0, kHighestStress = 450.0;  // MPa
constexpr double kTestLength = 2e6;
constexpr std::size_t kFewestSpecimens = 10, kMostSpecimens = 60;

struct Result {
  double cycles;
  bool failed;
};

// Stands in for the machine: Weibull lives of shape 2.5, about a Basquin curve of slope -8.
class Machine {
 public:
  explicit Machine(unsigned seed) : random_(seed) {}

  Result test(double stress) {
    const double uniform = (static_cast<double>(random_()) + 0.5) / 4294967296.0;
    const double life = 1e6 * std::pow(stress / 260.0, -8.0) * std::pow(-std::log(uniform), 0.4);
    return {std::min(life, kTestLength), life < kTestLength};
  }

  static double true_strength() {
    return 260.0 * std::pow(1e6 / kDesignLife * std::pow(-std::log1p(-kFraction), 0.4), 1.0 / 8.0);
  }

 private:
  std::mt19937 random_;
};

// One specimen in four holds the slope, at the highest stress. The others go where half are
// expected to last the design life, or down a ladder until there is an estimate.
double next_stress(const runout::Workspace& workspace) {
  constexpr std::array<double, 4> ladder = {kHighestStress, 380.0, 320.0, 280.0};
  const std::size_t turn = workspace.size() % ladder.size();
  if (turn == 0 || !workspace.has_estimate()) return ladder[turn];
  const double stress = workspace.strength(kDesignLife, 0.5);
  return std::isnan(stress) ? ladder[turn] : std::clamp(stress, kLowestStress, kHighestStress);
}

runout::Interval lower_bound(const runout::Fit& fit, runout::Method method) {
  runout::IntervalOptions options;
  options.side = runout::Side::lower;
  options.method = method;
  options.runout_at = kTestLength;
  return fit.strength_interval(kDesignLife, kFraction, options);
}

bool is_tight(const runout::Interval& bound) {
  return bound.lower_flag == runout::Bound::found && bound.lower > (1 - kMargin) * bound.estimate;
}

}  // namespace

int main() {
  Machine machine(1);
  std::printf("specimen  stress     cycles  outcome  strength\n");

  runout::WorkspaceOptions options;
  options.max_evaluations = 200;
  runout::Workspace workspace(kMostSpecimens, runout::Relationship::basquin,
                              runout::Distribution::weibull, options);

  while (workspace.size() < workspace.capacity()) {
    const double stress = next_stress(workspace);
    const Result result = machine.test(stress);
    workspace.add(stress, result.cycles, result.failed);
    workspace.refit();

    std::printf("%8d  %6.1f  %9.0f  %-7s  %8.1f\n", static_cast<int>(workspace.size()), stress,
                result.cycles, result.failed ? "failed" : "runout",
                workspace.has_estimate() ? workspace.strength(kDesignLife, kFraction) : NAN);

    if (!workspace.has_estimate() || workspace.size() < kFewestSpecimens) continue;
    const runout::Fit fit = workspace.to_fit();
    if (!is_tight(lower_bound(fit, runout::Method::likelihood))) continue;
    const runout::Interval bound = lower_bound(fit, runout::Method::calibrated);
    if (!is_tight(bound)) continue;

    std::printf("Stopped: strength %.1f MPa, lower bound %.1f MPa, true value %.1f MPa.\n",
                bound.estimate, bound.lower, Machine::true_strength());
    return 0;
  }
  std::printf("The specimens ran out before the bound was tight. %s\n",
              workspace.to_fit().message().c_str());
  return 1;
}
