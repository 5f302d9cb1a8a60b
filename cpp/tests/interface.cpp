#include <array>
#include <cstdint>
#include <stdexcept>

#include "checks.hpp"

using namespace runout;

TEST_CASE("without runouts, a lognormal Basquin fit is least squares") {
  // log S is 1, 1, 3, 3 and log N is 10, 12, 4, 6: the line 14 - 3 log S misses each by 1.
  const double low = std::exp(1.0), high = std::exp(3.0);
  const Fit found = fit(
      Data({low, low, high, high}, {std::exp(10.0), std::exp(12.0), std::exp(4.0), std::exp(6.0)}));
  CHECK(found.parameter("beta0") == within(1e-9, 14.0));
  CHECK(found.parameter("beta1") == within(1e-9, -3.0));
  CHECK(found.parameter("sigma") == within(1e-9, 1.0));
  CHECK(found.standard_error("beta1") == within(1e-7, 0.5));
  CHECK(found.life(low) == within(1e-9, std::exp(11.0)));
  CHECK_THROWS_WITH(found.parameter("slope"),
                    "Unknown parameter 'slope'. Choose from: beta0, beta1, sigma.");
}

TEST_CASE("Data takes any columns, and refuses flags that are not 0 or 1") {
  const float stress[] = {500, 400, 300};
  const std::array<long, 3> cycles = {20000, 90000, 1000000};
  CHECK(Data(stress, cycles, std::vector<int>{1, 1, 0}).failed() ==
        std::vector<bool>{true, true, false});
  CHECK(Data(stress, cycles, {true, false, true}).cycles()[2] == 1e6);
  CHECK_THROWS_WITH(Data(stress, cycles, std::vector<double>{1, 2, 1}),
                    "failed in row 2 is 2: give 1 for a failure and 0 for a runout.");
  CHECK_THROWS_AS(Data(stress, cycles, {true, false}), DataError);
  CHECK_THROWS_AS(Data({500, -1}, {1e4, 1e5}), DataError);
}

TEST_CASE("a batch gives each set its own fit, or its status") {
  const std::vector<Data> sets = {Programme(12).data(), Data({300}, {1e5}), Programme(20).data()};
  const std::vector<Summary> fits = fit_many(sets, Relationship::box_cox);
  REQUIRE(fits.size() == 3);
  CHECK(fits[1].status == Status::no_maximum);
  CHECK(std::isnan(fits[1].life(350)));
  for (const int i : {0, 2})
    CHECK(fits[i].life(350) == within(1e-6, fit(sets[i], Relationship::box_cox).life(350)));
}

TEST_CASE("borrowed columns are checked") {
  const double stress[] = {500, 400, 300};
  double cycles[] = {2e4, 9e4, 8e5, 3e4, 7e4, 9e5};
  const std::uint8_t failed[] = {1, 1, 1};
  std::int64_t starts[] = {0, 3, 6};
  Batch batch{{stress, true}, {cycles, false}, {failed, true}, {}, starts, 2};
  Summary out[2];
  const auto run = [&] { fit_many(batch, Relationship::basquin, Distribution::lognormal, out); };
  run();
  CHECK(out[1].loglik == within(1e-9, fit(Data(stress, {3e4, 7e4, 9e5})).loglik()));
  cycles[4] = 0.0;
  CHECK_THROWS_WITH(run(), "cycles in row 2 of set 2 is 0: give a finite number above zero.");
  starts[2] = 2;
  CHECK_THROWS_WITH(run(), "Set 2 has no rows: starts must rise from 0.");
  batch.starts = nullptr;
  CHECK_THROWS_AS(run(), DataError);
}

TEST_CASE("each relationship's bounds on a strength and on a life agree") {
  const Data data = Programme(30).data();
  for (const Relationship relationship : default_relationships()) {
    CAPTURE(name(relationship));
    const Fit found = fit(data, relationship);
    IntervalOptions options = by(Method::likelihood);
    options.side = Side::lower;
    const double stress = found.strength_interval(2e5, 0.1, options).lower;
    CHECK(found.life_interval(stress, 0.1, options).lower == within(1e-4, 2e5));
  }
}
