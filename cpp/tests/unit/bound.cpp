// The search for one end of a likelihood interval.
#include "bounds/bound.hpp"

#include "../checks.hpp"

namespace runout::detail {
namespace {

using ::within;

// The profiles of straight() have closed forms, from its residual sum of squares.
constexpr double kCount = 6, kSquares = 0.54;

// A coefficient that is moved by d, and has the variance v σ², adds d² / v to the squares.
double shift_at(double root, double v) {
  return std::copysign(sqrt(v * kSquares * expm1(root * root / kCount)), root);
}

Profiler profiler_of(const FitState& fit) {
  Profiler profiler(*fit.model, fit.setting, fit.holds, fit.estimate.findings);
  profiler.spread_seeds(2.0);
  return profiler;
}

TEST_CASE("the ends for a straight line are those of least squares, near and far") {
  const Fit fitted = fit(straight(), Relationship::basquin);
  const FitState& state = Access::of(fitted);
  const Profiler profiler = profiler_of(state);
  const auto end_of = [&](const Quantity& quantity, double root) {
    const End end = find_end(profiler, quantity, root);
    CHECK(end.flag == Bound::found);
    return quantity.in_user_units(end.level);
  };
  for (const double root : {-5.0, -1.96, -0.1, 0.1, 1.96, 5.0}) {
    CAPTURE(root);
    CHECK(end_of(Quantity::named(state, "beta1"), root) + 3.0 ==
          within(1e-4, shift_at(root, 0.25)));
    CHECK(log(end_of(Quantity::life(state, exp(3.0), 0.5), root)) - 19.0 ==
          within(1e-4, shift_at(root, 1.0 + (1.0 / kCount))));
    const double ratio = std::pow(0.3 / end_of(Quantity::named(state, "sigma"), root), 2);
    CHECK(kCount * (ratio - 1.0 - log(ratio)) == within(2e-4, root * root));
    CHECK((ratio < 1) == (root > 0));
  }
}

TEST_CASE("an end knows how it moves with the root, and a hint does not move it") {
  const Fit fitted = fit(straight(), Relationship::basquin);
  const FitState& state = Access::of(fitted);
  const Profiler profiler = profiler_of(state);
  const Quantity life = Quantity::life(state, exp(5.0), 0.5);
  const End end = find_end(profiler, life, -2.0);
  const double slope = (shift_at(2.001, 1.0 / kCount) - shift_at(1.999, 1.0 / kCount)) / 0.002;
  CHECK(end.sensitivity * state.frame().range == within(0.01, slope));
  for (const double root : {-4.0, -1.0, 3.0}) {
    const End hint = find_end(profiler, Quantity::life(state, exp(4.0), 0.1), root);
    CHECK(find_end(profiler, life, -2.0, &hint).level == within(1e-5, end.level));
  }
}

TEST_CASE("there is no end where the likelihood never falls far enough") {
  const Fit fitted = fit(straight(), Relationship::basquin);
  const FitState& state = Access::of(fitted);
  const Profiler profiler = profiler_of(state);
  // A level line adds 36 to the squares, and gives any strength at all (Fieller's theorem).
  const double level_line = sqrt(kCount * log1p(36.0 / kSquares));
  const Quantity strength = Quantity::strength(state, exp(13.0), 0.5);
  CHECK(find_end(profiler, strength, 0.99 * level_line).flag == Bound::found);
  const End end = find_end(profiler, strength, 1.01 * level_line);
  CHECK((end.flag == Bound::unbounded && end.level == kInfinity));
  CHECK(find_end(profiler, strength, kNaN).flag == Bound::unknown);
  CHECK(find_end(profiler, strength, -kInfinity).level == -kInfinity);
}

TEST_CASE("a fit with the parameter fixed at an end is worse by half the root squared") {
  const Data data = Programme(30).data();
  const Fit fitted = fit(data, Relationship::stromeyer);
  const FitState& state = Access::of(fitted);
  const Quantity gamma = Quantity::named(state, "gamma");
  for (const double root : {-2.0, 2.0}) {
    const End end = find_end(profiler_of(state), gamma, root);
    REQUIRE(end.flag == Bound::found);
    FitOptions options;
    options.fixed = {{"gamma", gamma.in_user_units(end.level)}};
    CHECK((options.fixed["gamma"] > fitted.parameter("gamma")) == (root > 0));
    const Fit held = fit(data, Relationship::stromeyer, Distribution::lognormal, options);
    CHECK(fitted.loglik() - held.loglik() == within(1e-3, 2.0));
  }
}

TEST_CASE("an interval reaches a limiting case that fits well enough") {
  const Fit fitted = fit(straight(), Relationship::rectangular_hyperbola);
  const FitState& state = Access::of(fitted);
  const End end = find_end(profiler_of(state), Quantity::named(state, "C"), 2.0);
  CHECK((end.flag == Bound::unbounded && end.level == kInfinity));
}

}  // namespace
}  // namespace runout::detail
