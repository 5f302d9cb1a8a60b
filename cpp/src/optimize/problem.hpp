// What the optimiser sees: maximise f(x) inside a box, with some other functions held at zero.
#pragma once

#include <cmath>

#include "math/linear.hpp"

namespace runout::detail {

// A value of one coordinate below which a function falls away, perhaps with an infinite slope.
// From that value upwards it is smooth.
struct Kink {
  int coordinate = -1;  // None.
  double at = 0.0;

  bool holds(const Vector& x, double tolerance = 0.0) const {
    return coordinate >= 0 && std::abs(x[coordinate] - at) <= tolerance;
  }
};

// A function that is smooth but for its kinks. Where it is undefined its value is NaN or -∞.
class Function {
 public:
  Function() = default;
  Function(const Function&) = default;
  Function& operator=(const Function&) = default;

  virtual double value(const Vector& x) const = 0;
  virtual void expand(const Vector& x, Expansion& out) const = 0;
  virtual Kink kink_near(const Vector& /*x*/) const { return {}; }

 protected:
  ~Function() = default;
};

// A set of coordinates, with bit i for coordinate i.
using Coordinates = unsigned;

struct Box {
  Vector lower, upper;
  // How far one step may safely move each coordinate. It is infinite for those in which the
  // function is concave, and those come first.
  Vector stride;

  // The size of a large change in coordinate i.
  double scale(const Vector& x, int i) const {
    return std::isfinite(stride[i]) ? stride[i] : 1.0 + std::abs(x[i]);
  }

  // The largest move in any coordinate, in strides.
  double strides_in(const Vector& move) const {
    return move.cwiseAbs().cwiseQuotient(stride).maxCoeff();
  }

  Vector clamp(const Vector& x) const { return x.cwiseMax(lower).cwiseMin(upper); }

  Coordinates touching(const Vector& x) const {
    Coordinates result = 0;
    for (int i = 0; i < x.size(); ++i) {
      if (x[i] <= lower[i] || x[i] >= upper[i]) result |= 1U << i;
    }
    return result;
  }
};

class Climber;

struct Problem {
  const Function* objective;
  Box box;
  ShortList<const Function*, kMaxSize> constraints;
  // For an objective that is not smooth enough for Newton's method alone.
  const Climber* climber = nullptr;
};

}  // namespace runout::detail
