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

// The derivatives of `f` by finite differences. It chooses each step to suit the curvature in that
// coordinate, and never evaluates f outside the box.
void expand_by_differences(const Function& f, const Box& box, const Vector& x, Expansion& out);

// A formula for values alone, as a Function.
template <class Value>
class Differenced final : public Function {
 public:
  Differenced(Value value, const Box& box) : value_(value), box_(box) {}

  double value(const Vector& x) const override { return value_(x); }
  void expand(const Vector& x, Expansion& out) const override {
    expand_by_differences(*this, box_, x, out);
  }

 private:
  Value value_;
  const Box& box_;
};

}  // namespace runout::detail
