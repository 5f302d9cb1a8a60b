// Derivatives from values alone.
#pragma once

#include <cstdint>

#include "optimize/problem.hpp"

namespace runout::detail {

// How many values each mixed derivative takes. Its error is of first order with one, and of second
// order with two.
enum class Corners : std::uint8_t { one, two };

// The gradient and Hessian of t -> f(x + directions t) at t = 0, by central differences with
// steps of 1.
Expansion differences(const Function& f, const Vector& x, const Matrix& directions,
                      Corners corners = Corners::two);

// `f`, with derivatives by finite differences. It chooses each step to suit the curvature in that
// coordinate, and never evaluates f outside the box.
class Differenced final : public Function {
 public:
  Differenced(const Function& f, const Box& box) : f_(f), box_(box) {}

  double value(const Vector& x) const override { return f_.value(x); }
  void expand(const Vector& x, Expansion& out) const override;

 private:
  const Function& f_;
  const Box& box_;
};

}  // namespace runout::detail
