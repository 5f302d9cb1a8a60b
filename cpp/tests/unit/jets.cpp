// Automatic derivatives, against derivatives worked out by hand.
#include "../checks.hpp"
#include "math/duals.hpp"

namespace runout::detail {
namespace {

constexpr jet::Index<0> kX;
constexpr jet::Index<1> kY;

doctest::Approx exactly(double expected) { return within(1e-13, expected); }

template <class F>
void check_slopes(const F& f, double value, double first, double second) {
  CHECK(f.value == exactly(value));
  CHECK(f.d(kX) == exactly(first));
  CHECK(f.d(kX, kX) == exactly(second));
}

TEST_CASE("each function of a jet has its first two derivatives") {
  const double a = 0.7;
  const auto x = variable<0>(a);
  check_slopes(exp(x), exp(a), exp(a), exp(a));
  check_slopes(expm1(x), exp(a) - 1, exp(a), exp(a));
  check_slopes(log(x), log(a), 1 / a, -1 / (a * a));
  check_slopes(log1p(x), log(1 + a), 1 / (1 + a), -std::pow(1 + a, -2));
  check_slopes(sqrt(x), sqrt(a), 0.5 / sqrt(a), -0.25 * std::pow(a, -1.5));
  check_slopes(2.0 / x, 2 / a, -2 / (a * a), 4 / (a * a * a));
  check_slopes(3.0 - (x * x), 3 - (a * a), -2 * a, -2);
}

TEST_CASE("a quotient has its mixed derivative") {
  const auto x = variable<0>(3.0);
  const auto y = variable<1>(2.0);
  const auto f = x * x / (y * y);
  check_slopes(f, 2.25, 1.5, 0.5);
  CHECK(f.d(kY) == exactly(-2.25));
  CHECK(f.d(kX, kY) == exactly(-1.5));
  CHECK(f.d(kY, kY) == exactly(3.375));
}

TEST_CASE("a jet stores only the derivatives that can differ from zero") {
  const auto x = variable<0>(3.0);
  const auto y = variable<4>(2.0);
  CHECK((x + y).gradient.size() == 2);
  CHECK((x + y).hessian.empty());
  CHECK((x * y).hessian.size() == 1);
  CHECK(exp(x + y).hessian.size() == 3);
}

TEST_CASE("the logarithm of a tiny jet does not overflow") {
  check_slopes(log(exp(variable<0>(-600.0) * 1.0) * variable<0>(2.0)), log(2.0) - 600, 1.5, -0.25);
}

TEST_CASE("each lane of a jet of Packs is a jet") {
  std::array<double, Pack::kLanes> lanes{};
  double cubes = 0.0, squares = 0.0, total = 0.0;
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    total += lanes[i] = 1.0 + static_cast<double>(i);
    squares += lanes[i] * lanes[i];
    cubes += lanes[i] * lanes[i] * lanes[i];
  }
  const auto x = variable<0>(Pack::load(lanes.data()));
  check_slopes(sum_lanes(x * x * x), cubes, 3 * squares, 6 * total);
}

TEST_CASE("substitution is the chain rule") {
  // a b at a = x² and b = x³ is x⁵.
  const auto x = variable<0>(2.0);
  const auto product = variable<0>(4.0) * variable<1>(8.0);
  const DenseJet<double, 2> outer = product;
  check_slopes(substitute(outer, std::tuple(x * x, x * x * x)), 32, 80, 160);
}

// exp(w'x) has the gradient f w and the Hessian f w w', which no two places share.
TEST_CASE("a formula has every derivative at each width") {
  for (int size = 1; size <= kMaxSize; ++size) {
    CAPTURE(size);
    const Vector x = Vector::LinSpaced(size, 0.01, 0.02);
    const Vector w = Vector::LinSpaced(size, 1.0, 2.0);
    const auto formula = [&](const Duals& at) {
      Dual total = 0.0;
      for (int i = 0; i < size; ++i) total = total + (at[i] * w[i]);
      return exp(total);
    };
    const double f = exp(w.dot(x));
    Expansion found{kNaN, Vector::Constant(size, kNaN), Matrix::Constant(size, size, kNaN)};
    differentiate(formula, x, found);
    CHECK(found.value == exactly(f));
    CHECK(found.gradient.isApprox(f * w));
    CHECK(found.hessian.isApprox(f * w.lazyProduct(w.transpose())));

    const Matrix jacobian = jacobian_of([&](const Duals& at) { return Duals{formula(at)}; }, x);
    CHECK(jacobian.isApprox(f * w.transpose()));

    // With every x doubled on the way in.
    const auto doubled = [&](Duals at) {
      for (Dual& each : at) each = each * 2.0;
      return compose(found, at);
    };
    Expansion composed;
    differentiate(doubled, 0.5 * x, composed);
    CHECK(composed.gradient.isApprox(2 * found.gradient));
    CHECK(composed.hessian.isApprox(4 * found.hessian));
  }
}

TEST_CASE("a full list drops an item only when it is asked to try") {
  ShortList<int, 2> list{1, 2};
  CHECK_FALSE(list.try_push(3));
  CHECK_THROWS_AS(list.push_back(3), std::length_error);
  CHECK(std::vector(list.begin(), list.end()) == std::vector{1, 2});
}

}  // namespace
}  // namespace runout::detail
