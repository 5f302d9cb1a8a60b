// Many fits, as the Python package asks for them.
#include "api/many.hpp"

#include "../finishes.hpp"
#include "api/delta.hpp"

namespace {

using namespace runout;
using namespace runout::detail;

TEST_CASE("a full summary has the effects that a summary has no room for") {
  const Fit fitted = pooled();
  const Simulation simulation(fitted, {});
  const FullSummary full = refit_in_full(simulation, 3, 1, {})[0];
  Summary summary;
  simulation.refit(3, 1, &summary);
  CHECK(summary.parameters[1] == full.parameters[1]);
  const auto strength = [&](const char* level) {
    return ModelPoint{full, nullptr, fitted.at(finish(level))}.strength(1e5, 0.5);
  };
  CHECK(strength("peened") / strength("ground") == within(1e-9, std::exp(full.parameters[3])));
}

TEST_CASE("a set that cannot tell its effects never stops the others") {
  const std::vector<Data> sets = {straight(), two_finishes()};
  const Recipe recipe{Relationship::basquin, Distribution::lognormal, on_strength()};
  std::vector<double> gains(2, -1.0);
  const auto keep = [&](std::size_t i, const Fit& each) { gains[i] = each.parameters().back(); };
  fit_each(sets, recipe, keep, {});
  CHECK(gains[0] == -1.0);
  CHECK(gains[1] == within(1e-6, std::log(1.2)));

  const auto bounds = intervals_of_each(sets, recipe, finish("ground"), &Fit::life_intervals,
                                        {std::exp(5.0)}, {0.5}, by(Method::wald));
  CHECK(bounds[0].status == Status::no_maximum);
  CHECK(bounds[1].intervals.at(0).estimate == within(1e-6, std::exp(13.0)));
}

TEST_CASE("the intervals of many sets are those of their own fits") {
  const std::vector<Data> sets{Programme(12).data(), Data({300.0}, {1e5}), straight()};
  const Recipe line{Relationship::basquin, Distribution::lognormal, {}};
  IntervalOptions options = by(Method::calibrated);
  const double life = fit(sets[0]).life_interval(350, 0.1, options).lower;
  const double strength = fit(sets[2]).strength_interval(2e5, 0.1, options).upper;
  for (const int threads : {1, 2, 6}) {
    options.workers.threads = threads;
    const auto lives =
        intervals_of_each(sets, line, {}, &Fit::life_intervals, {350}, {0.1}, options);
    const auto strengths =
        intervals_of_each(sets, line, {}, &Fit::strength_intervals, {2e5}, {0.1}, options);
    CHECK(lives[0].intervals.at(0).lower == life);
    CHECK(strengths[2].intervals.at(0).upper == strength);
    CHECK(lives[1].status == Status::no_maximum);
    CHECK(lives[1].intervals.empty());
  }
}

}  // namespace
