// Where the time goes: a fit, a band and a refit as multiples of one evaluation of the likelihood,
// and that evaluation beside the bare exp, log and sqrt in its formula.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "estimation/state.hpp"
#include "math/distributions.hpp"
#include "math/random.hpp"
#include "runout/runout.hpp"
#include "timing.hpp"

namespace {

using namespace runout;
using namespace runout::detail;

constexpr int kSpecimens = 250;
constexpr int kRefits = 200;

// The calls that one specimen needs, made with the core's own SIMD functions on arguments that do
// not wait for each other.
template <int Exps, int Logs, int Roots>
RUNOUT_FLATTEN double bare(const Group& group) {
  Pack total = 0.0;
  group.for_each_pack([&]([[maybe_unused]] Pack s, Pack, Pack) {
    for (int i = 0; i < Exps; ++i) total = total + exp(s + (2.0 + i));
    for (int i = 0; i < Logs; ++i) total = total + log(s + (2.0 + i));
    for (int i = 0; i < Roots; ++i) total = total + sqrt(s + (2.0 + i));
  });
  return sum(total);
}

struct Case {
  Relationship relationship;
  // A lognormal runout takes an exp and a log for its survival, beyond those of the curve.
  double (*failures)(const Group&);
  double (*runouts)(const Group&);
};

// Strengths scattered about a Nishijima curve, stopped at 1e8 cycles.
Data kneed_data() {
  RandomStream random(1, 0);
  std::vector<double> stress, cycles;
  std::vector<bool> failed;
  for (int i = 0; i < kSpecimens; ++i) {
    const double nominal = 0.03 + (1.2 * i / kSpecimens);
    const double scatter = 0.04 * quantile(Distribution::lognormal, random.uniform());
    const double height = std::max(nominal - scatter, 1e-3);
    const double log_life = (2.9 - height + (0.1 / height)) / 0.2;
    stress.push_back(200.0 * exp(nominal));
    failed.push_back(log_life < log(1e8));
    cycles.push_back(failed.back() ? exp(log_life) : 1e8);
  }
  return {stress, cycles, failed};
}

void measure(const Data& data, const Case& one) {
  const Fit fitted = fit(data, one.relationship);
  const FitState& state = Access::of(fitted);
  const Sample& sample = *state.setting.sample;
  const Likelihood likelihood(*state.model, state.setting);
  const Vector theta = state.estimate.best().full_theta();

  volatile double sink = 0.0;
  Expansion expansion;
  const double functions = typical_microseconds(
      [&] { sink = one.failures(sample.failures) + one.runouts(sample.runouts); });
  const double value = typical_microseconds([&] { sink = likelihood.value(theta); });
  const double unit = typical_microseconds([&] { likelihood.expand(theta, expansion); });

  std::vector<double> stresses(50);
  for (std::size_t i = 0; i < stresses.size(); ++i) stresses[i] = 240.0 + (8.0 * double(i));
  IntervalOptions by_likelihood;
  by_likelihood.method = Method::likelihood;

  const Simulation simulation(fitted, {});
  std::vector<Data> sets;
  std::vector<double> cycles(kSpecimens), weight(kSpecimens);
  std::vector<std::uint8_t> failed(kSpecimens);
  for (int i = 0; i < kRefits; ++i) {
    simulation.draw(i, cycles.data(), failed.data(), weight.data());
    sets.emplace_back(simulation.stress(), cycles, failed);
  }
  BatchOptions started;
  started.start = fitted;

  const double whole = typical_microseconds([&] { fit(data, one.relationship); });
  const double band =
      typical_microseconds([&] { fitted.life_intervals(stresses, {0.05}, by_likelihood); });
  const double batch = typical_microseconds(
      [&] { fit_many(sets, one.relationship, Distribution::lognormal, started); });
  std::printf("| `%s` | %.3f µs | %.3f µs | %.2f µs | %.0f× | %d | %.0f× | %.0f× |\n",
              std::string(name(one.relationship)).c_str(), functions, value, unit, whole / unit,
              fitted.diagnostics().evaluations, band / unit, batch / kRefits / unit);
}

}  // namespace

int main() try {
  const Data data = kneed_data();
  std::printf("%d specimens, of which %zu ran out\n\n", kSpecimens,
              Access::of(data).sample.runouts.size);
  std::printf(
      "| Relationship | Bare functions | Likelihood | With derivatives | Fit | Its evaluations | "
      "Band | Refit |\n|---|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const Case& one : {Case{Relationship::basquin, bare<0, 0, 0>, bare<1, 1, 0>},
                          Case{Relationship::nishijima, bare<0, 1, 1>, bare<1, 1, 1>},
                          Case{Relationship::coffin_manson, bare<1, 2, 0>, bare<2, 2, 0>}})
    measure(data, one);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
