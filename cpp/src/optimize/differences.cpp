#include "optimize/differences.hpp"

#include <algorithm>
#include <cmath>

namespace runout::detail {

Expansion differences(const Function& f, const Vector& x, const Matrix& directions,
                      Corners corners) {
  const Eigen::Index count = directions.cols();
  Expansion out{f.value(x), Vector(count), Matrix(count, count)};
  Vector ahead(count);
  for (int i = 0; i < count; ++i) {
    ahead[i] = f.value(x + directions.col(i));
    const double behind = f.value(x - directions.col(i));
    out.gradient[i] = 0.5 * (ahead[i] - behind);
    out.hessian(i, i) = (ahead[i] - out.value) + (behind - out.value);
    for (int j = 0; j < i; ++j) {
      const Vector both = directions.col(i) + directions.col(j);
      const double corner = f.value(x + both);
      out.hessian(i, j) = out.hessian(j, i) =
          corners == Corners::one ? (corner - ahead[i]) - (ahead[j] - out.value)
                                  : 0.5 * ((corner - out.value) + (f.value(x - both) - out.value) -
                                           out.hessian(i, i) - out.hessian(j, j));
    }
  }
  return out;
}

// A step is right when its second difference stands far above rounding error, and no farther.
// Near a bound the differences are centred one step inside, and the gradient is carried back.
void expand_by_differences(const Function& f, const Box& box, const Vector& x, Expansion& out) {
  const double value = f.value(x);
  const double wanted = 1e-8 * (100.0 + std::abs(value));
  Vector steps(x.size());
  Vector centre = x;
  for (int i = 0; i < x.size(); ++i) {
    double step = std::min(2e-4 * box.scale(x, i), 0.25 * (box.upper[i] - box.lower[i]));
    for (int attempt = 0; attempt < 8; ++attempt) {
      steps[i] = step;
      centre[i] = std::clamp(x[i], box.lower[i] + step, box.upper[i] - step);
      const auto at = [&](double offset) {
        Vector probe = x;
        probe[i] = centre[i] + offset;
        return probe == x ? value : f.value(probe);
      };
      const double second = std::abs(at(step) + at(-step) - (2.0 * at(0.0)));
      if (second < 4.0 * wanted) break;
      step *= std::isfinite(second) ? std::max(std::sqrt(wanted / second), 0.01) : 0.1;
    }
  }
  out = differences(f, centre, steps.asDiagonal());
  out.value = value;
  out.hessian = out.hessian.cwiseQuotient(steps.lazyProduct(steps.transpose()));
  out.gradient = out.gradient.cwiseQuotient(steps) + out.hessian.lazyProduct(x - centre);
}

}  // namespace runout::detail
