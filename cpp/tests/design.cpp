#include <cmath>
#include <vector>

#include "checks.hpp"

using namespace runout;

TEST_CASE("a design curve falls, reads alike both ways, and lies below the estimate") {
  DesignOptions options;
  options.replicates = 39;
  const DesignCurve curve = design_curve(Programme(12).data(), options);
  double before = HUGE_VAL;
  for (const double cycles : {2e4, 2e5, 2e6, 1e7}) {
    const double stress = curve.strength(cycles);
    CHECK(stress < before);
    CHECK(stress < curve.models()[0].fit.strength(cycles, 0.05));
    CHECK(curve.life(stress) == within(1e-9, cycles));
    before = stress;
  }
  for (const DesignPoint& point : curve.points())
    CHECK(curve.models().at(point.model).part == DesignModel::Part::governs);
}

TEST_CASE("a stored design curve is straight on log-log axes between its points") {
  const DesignCurve curve({{1e4, 400}, {1e6, 100}});
  CHECK(curve.strength(1e5) == within(1e-12, 200.0));
  CHECK(curve.miner_sum({200, 50}, {5e4, 1e5}) == within(1e-12, 0.6));
  CHECK(std::isnan(curve.strength(2e6)));
  CHECK_THROWS_AS(curve.miner_sum({500}, {1}), DataError);
  CHECK_THROWS_AS(DesignCurve({{1e4, 400}, {1e6, 400}}), DataError);
}

TEST_CASE("too few failures give no design curve") {
  CHECK_THROWS_AS(design_curve(Data({300, 250, 200}, {4e4, 2e5, 5e5})), FitError);
}
