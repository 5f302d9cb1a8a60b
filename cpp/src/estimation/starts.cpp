#include "estimation/starts.hpp"

#include <algorithm>

namespace runout::detail {
namespace {

struct Moments {
  double mean, deviation;
};

Moments moments_of(Distribution distribution) {
  constexpr double kEuler = 0.5772;
  switch (distribution) {
    case Distribution::weibull:
      return {-kEuler, 1.2825};
    case Distribution::frechet:
      return {kEuler, 1.2825};
    case Distribution::loglogistic:
      return {0.0, 1.8138};
    default:
      return {0.0, 1.0};
  }
}

}  // namespace

RUNOUT_FLATTEN Vector least_squares_line(const Sample& sample, Distribution distribution) {
  std::array<Pack, 5> sums{0.0, 0.0, 0.0, 0.0, 0.0};
  sample.failures.for_each_pack([&](Pack s, Pack u, Pack w) {
    sums = {sums[0] + (w * s), sums[1] + (w * u), sums[2] + (w * s * s), sums[3] + (w * s * u),
            sums[4] + (w * u * u)};
  });
  const auto mean = [&](int i) { return sum(sums[i]) / sample.failures.total_weight; };
  const double ss = mean(2) - (mean(0) * mean(0));
  const double su = mean(3) - (mean(0) * mean(1));
  const double uu = mean(4) - (mean(1) * mean(1));
  const double slope = sample.levels > 1 ? su / ss : -1.0;
  const double intercept = mean(1) - (slope * mean(0));

  Pack farthest = 0.0;
  const auto reach = [&](Pack distance) {
    farthest = select(distance > farthest, distance, farthest);
  };
  sample.failures.for_each_pack(
      [&](Pack s, Pack u, Pack) { reach(abs(u - intercept - (slope * s))); });
  sample.runouts.for_each_pack([&](Pack s, Pack u, Pack) { reach(u - intercept - (slope * s)); });

  const Moments standard = moments_of(distribution);
  const double deviation = sqrt(std::max(uu - (slope * su), 1e-8));
  const double gain = std::min(standard.deviation / deviation, 6.0 / abs(smallest(-farthest)));
  return vector_of({-slope * gain, standard.mean - (intercept * gain), gain});
}

ShortList<Vector, kMostGridShapes> shape_grid(const Likelihood& likelihood) {
  const Box& box = likelihood.box();
  const int size = likelihood.model().shapes();
  const int points = size < 3 ? 5 : 3;
  ShortList<Vector, kMostGridShapes> grid;
  for (int index = 0; index < static_cast<int>(std::pow(points, size)); ++index) {
    Vector shape(size);
    for (int i = 0, rest = index; i < size; ++i, rest /= points) {
      const double reach = 8.0 * box.stride[kLineSize + i];
      const double low = std::max(box.lower[kLineSize + i], -reach);
      const double high = std::min(box.upper[kLineSize + i], reach);
      // Just off the faces, where a parameter may be infinite.
      shape[i] = low + ((high - low) * (0.01 + (0.98 * (rest % points) / (points - 1))));
    }
    grid.push_back(shape);
  }
  return grid;
}

Vector settle(const Likelihood& likelihood, const Vector& line, const Vector& shape) {
  Problem problem{&likelihood, likelihood.box(), {}};
  Vector theta = problem.box.clamp(likelihood.model().reshaped(line, shape));
  if (shape.size() == 0) return theta;
  for (int i = kLineSize; i < kLineSize + shape.size(); ++i)
    problem.box.lower[i] = problem.box.upper[i] = theta[i];

  // Doubling the scatter brings specimens in from the tails, where Newton's method is slow.
  double value = likelihood.value(theta);
  for (int i = 0; i < 30; ++i) {
    Vector wider = theta;
    wider.head<kLineSize>() *= 0.5;
    const double wider_value = likelihood.value(wider);
    if (wider_value < value) break;
    theta = wider;
    value = wider_value;
  }
  NewtonOptions roughly;
  roughly.tolerance = 2.0;
  roughly.last_step = kInfinity;
  return maximise(problem, theta, roughly).x;
}

}  // namespace runout::detail
