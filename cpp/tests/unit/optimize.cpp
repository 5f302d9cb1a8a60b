// The quadratic solver and Newton's method, on problems whose answers are known exactly.
#include "../checks.hpp"
#include "math/duals.hpp"
#include "optimize/check.hpp"
#include "optimize/differences.hpp"
#include "optimize/newton.hpp"

namespace runout::detail {
namespace {

double distance(const Vector& x, std::initializer_list<double> expected) {
  return (x - vector_of(expected)).norm();
}

// 3 x + 3 y - (x² + x y + y²), which is highest at (1, 1).
Quadratic bowl() {
  Matrix curvature(2, 2);
  curvature << 2, 1, 1, 2;
  return {vector_of({3, 3}), curvature, Matrix(0, 2), Vector(), vector_of({1, 1})};
}

// With x - y = 1.
Quadratic bowl_on_a_line() {
  Quadratic problem = bowl();
  problem.normals = vector_of({1, -1}).transpose();
  problem.residuals = vector_of({-1});
  return problem;
}

Step solve_below(const Quadratic& problem, double x, Coordinates pinned = 0) {
  return solve(problem, vector_of({-10, -10}), vector_of({x, 10}), pinned);
}

TEST_CASE("a quadratic step goes to the maximum") {
  const Step step = solve_below(bowl(), 10);
  CHECK(distance(step.d, {1, 1}) < 1e-14);
  CHECK((step.concave && !step.clipped && step.pinned == 0));
}

TEST_CASE("a quadratic step slides along the bound that stops it") {
  const Step step = solve_below(bowl(), 0.5);
  CHECK(distance(step.d, {0.5, 1.25}) < 1e-14);
  CHECK((step.clipped && step.pinned == 0b01));
}

TEST_CASE("a quadratic step leaves a pinned coordinate alone") {
  CHECK(distance(solve_below(bowl(), 10, 0b10).d, {1.5, 0}) < 1e-14);
}

TEST_CASE("a quadratic step meets its constraint, and gives the multiplier") {
  const Step step = solve_below(bowl_on_a_line(), 10);
  CHECK(distance(step.d, {1.5, 0.5}) < 1e-14);
  CHECK(distance(step.multipliers, {-0.5}) < 1e-14);
}

TEST_CASE("a quadratic step on a saddle goes uphill, and says that it is one") {
  Quadratic saddle = bowl();
  saddle.curvature(1, 1) = -2;
  const Step step = solve_below(saddle, 10);
  CHECK_FALSE(step.concave);
  CHECK(saddle.gradient.dot(step.d) > 0.5 * step.d.dot(saddle.curvature.lazyProduct(step.d)));
  CHECK(axes(saddle, 0).flat == 1);
}

TEST_CASE("the axes of a quadratic give its covariance") {
  const Matrix free = axes(bowl(), 0).directions;
  Matrix inverse(2, 2);
  inverse << 2, -1, -1, 2;
  CHECK(free.lazyProduct(free.transpose()).isApprox(inverse / 3));
  const Matrix held = axes(bowl_on_a_line(), 0).directions;
  CHECK(held.lazyProduct(held.transpose()).isApprox(Matrix::Constant(2, 2, 1.0 / 6)));
}

// The conditions of Karush, Kuhn and Tucker, for a problem made to have a chosen answer.
TEST_CASE("a quadratic step is right at the greatest width, under several constraints") {
  const Vector answer = Vector::LinSpaced(kMaxSize, -1.0, 2.0);
  const Vector multipliers = vector_of({0.5, -2.0, 1.0});
  Quadratic problem{
      {}, Matrix(kMaxSize, kMaxSize), Matrix(3, kMaxSize), {}, Vector::Ones(kMaxSize)};
  for (int j = 0; j < kMaxSize; ++j) {
    for (int i = 0; i < kMaxSize; ++i) problem.curvature(i, j) = std::pow(0.6, std::abs(i - j));
    for (int k = 0; k < 3; ++k) problem.normals(k, j) = std::cos(k * j);
  }
  problem.gradient =
      problem.curvature.lazyProduct(answer) + problem.normals.transpose().lazyProduct(multipliers);
  problem.residuals = -problem.normals.lazyProduct(answer);
  const Step step = solve(problem, -1e3 * problem.scale, 1e3 * problem.scale, 0);
  CHECK(step.d.isApprox(answer, 1e-10));
  CHECK(step.multipliers.isApprox(multipliers, 1e-10));
}

class Formula : public Function {
 public:
  explicit Formula(Dual (*formula)(const Duals&), Kink kink = {})
      : formula_(formula), kink_(kink) {}
  virtual ~Formula() = default;
  double value(const Vector& x) const override { return formula_(variables(x)).value; }
  void expand(const Vector& x, Expansion& out) const override { differentiate(formula_, x, out); }
  Kink kink_near(const Vector&) const override { return kink_; }

 private:
  Dual (*formula_)(const Duals&);
  Kink kink_;
};

Dual square(const Dual& x) { return x * x; }
// Rosenbrock's valley, upside down. Its maximum is 0, at (1, 1).
Dual valley(const Duals& x) { return -square(1.0 - x[0]) - (100.0 * square(x[1] - square(x[0]))); }
Box up_to(double x) { return {vector_of({-5, -5}), vector_of({x, 5}), vector_of({1, 1})}; }

TEST_CASE("Newton's method follows a curved valley to a maximum that passes the check") {
  const Formula f(valley);
  const Problem problem{&f, up_to(5), {}};
  const Run run = maximise(problem, vector_of({-1.2, 1}));
  CHECK(run.outcome == Outcome::converged);
  CHECK(distance(run.x, {1, 1}) < 1e-4);
  CHECK(abs(run.value) < 1e-8);

  const Check check = check_maximum(problem, vector_of({1, 1}), {});
  Matrix inverse(2, 2);
  inverse << 0.5, 1, 1, 2.005;
  CHECK(check.covariance.isApprox(inverse, 1e-10));
  CHECK(check.passed);
  CHECK_FALSE(check_maximum(problem, vector_of({0.5, 0.25}), {}).passed);
}

TEST_CASE("Newton's method needs values alone") {
  const Box box = up_to(5);
  const Differenced f([](const Vector& x) { return valley(variables(x)).value; }, box);
  CHECK(distance(maximise({&f, box, {}}, vector_of({-1.2, 1})).x, {1, 1}) < 1e-3);
}

TEST_CASE("Newton's method lands exactly on a face") {
  const Formula f(valley);
  const Run run = maximise({&f, up_to(0.5), {}}, vector_of({-1.2, 1}));
  CHECK(run.outcome == Outcome::converged);
  CHECK(run.x[0] == 0.5);
  CHECK(run.x[1] == within(1e-8, 0.25));
}

TEST_CASE("Newton's method keeps to a curved constraint, from a start that is off it") {
  const Formula f([](const Duals& x) { return (3.0 * x[0]) + (4.0 * x[1]); });
  const Formula circle([](const Duals& x) { return square(x[0]) + square(x[1]) - 1.0; });
  const Run run = maximise({&f, up_to(5), {&circle}}, vector_of({2, -1}));
  CHECK(run.outcome == Outcome::converged);
  CHECK(distance(run.x, {0.6, 0.8}) < 1e-5);
  CHECK(run.value == within(1e-8, 5));
  CHECK(run.multipliers[0] == within(1e-3, 2.5));
  CHECK(maximise({&f, up_to(-2), {&circle}}, vector_of({-3, 0})).outcome == Outcome::infeasible);
}

TEST_CASE("Newton's method finds a maximum on a kink") {
  const auto cliff = [](const Duals& x) {
    const Dual smooth = -square(x[0]) - square(x[1] - x[0]);
    return x[0].value < 1 ? Dual(smooth - (5.0 * sqrt(1.0 - x[0]))) : smooth;
  };
  const Formula f(cliff, {0, 1.0});
  const Run run = maximise({&f, up_to(5), {}}, vector_of({3, 0}));
  CHECK(run.outcome == Outcome::converged);
  CHECK(distance(run.x, {1, 1}) < 1e-9);
}

TEST_CASE("Newton's method takes nothing else for a maximum") {
  const auto outcome = [](Dual (*formula)(const Duals&), int iterations = 100) {
    const Formula f(formula);
    NewtonOptions options;
    options.iterations = iterations;
    return maximise({&f, up_to(5), {}}, vector_of({-1.2, 0}), options).outcome;
  };
  CHECK(outcome([](const Duals& x) { return -square(x[0] - x[1]); }) == Outcome::flat);
  CHECK(outcome([](const Duals& x) { return square(x[1]) - square(x[0]); }) == Outcome::flat);
  CHECK(outcome([](const Duals& x) { return log(x[0]); }) == Outcome::infeasible);
  CHECK(outcome(valley, 1) == Outcome::stalled);
}

}  // namespace
}  // namespace runout::detail
