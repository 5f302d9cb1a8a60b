#include "estimation/starts.hpp"

#include <algorithm>
#include <utility>

#include "math/distributions.hpp"
#include "relationships/threshold.hpp"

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

RUNOUT_FLATTEN LeastSquares least_squares(const Group& failures, const Group& runouts,
                                          Distribution distribution, Lanes lanes, bool has_slope) {
  Pack ws = 0.0, wu = 0.0, wss = 0.0, wsu = 0.0, wuu = 0.0, weight = 0.0;
  failures.for_each_pack([&](Pack s, Pack u, Pack w) {
    ws = ws + (w * s);
    wu = wu + (w * u);
    wss = wss + (w * s * s);
    wsu = wsu + (w * s * u);
    wuu = wuu + (w * u * u);
    weight = weight + w;
  });
  std::array sums{ws, wu, wss, wsu, wuu, weight};
  if (lanes == Lanes::together) {
    for (Pack& each : sums) each = sum(each);
  }
  const auto mean = [&](int i) { return sums[i] / sums[5]; };
  const Pack ss = mean(2) - (mean(0) * mean(0));
  const Pack su = mean(3) - (mean(0) * mean(1));
  const Pack uu = mean(4) - (mean(1) * mean(1));
  const Pack slope = has_slope ? su / ss : -1.0;
  const Pack intercept = mean(1) - (slope * mean(0));

  Pack farthest = 0.0;
  const auto reach = [&](Pack distance) { farthest = larger(farthest, distance); };
  failures.for_each_pack([&](Pack s, Pack u, Pack) { reach(abs(u - intercept - (slope * s))); });
  runouts.for_each_pack([&](Pack s, Pack u, Pack) { reach(u - intercept - (slope * s)); });
  if (lanes == Lanes::together) farthest = abs(smallest(-farthest));

  const Moments standard = moments_of(distribution);
  const Pack variance = uu - (slope * su);
  const Pack gain = smaller(standard.deviation / sqrt(larger(variance, 1e-8)), 6.0 / farthest);
  return {{-slope * gain, standard.mean - (intercept * gain), gain}, ss, variance};
}

Vector least_squares_line(const Sample& sample, Distribution distribution) {
  const auto theta = least_squares(sample.failures, sample.runouts, distribution, Lanes::together,
                                   sample.levels > 1)
                         .theta;
  Vector line = vector_of({first_lane(theta[0]), first_lane(theta[1]), first_lane(theta[2])});
  if (!sample.is_inspected()) return line;
  // That line is through the ends of the intervals, which are late and may have no scatter.
  const Group& failures = sample.failures;
  double width = 0.0;
  for (std::size_t i = 0; i < failures.size; ++i)
    width += failures.weight[i] * std::min(failures.width[i], 1.0) / failures.total_weight;
  line /= std::max(0.5 * width * line[2], 1.0);
  line[1] += 0.5 * width * line[2];
  return line;
}

const Border* highest_limit_of(const Model& model) {
  for (const Border& border : model.description().borders) {
    if (border.pins >= 0 && border.meaning == kHighestLimit) return &border;
  }
  return nullptr;
}

bool lowest_failure_stands_apart(const Model& model, const Setting& setting, const Vector& theta) {
  const Frame& frame = setting.sample->frame;
  const Group& failures = setting.sample->failures;
  // With covariates, any failure may be the lowest of its condition.
  if (!failures.starts.empty()) return true;
  std::pair lowest(kInfinity, kInfinity);
  for (std::size_t i = 0; i < failures.size; ++i)
    lowest = std::min(lowest, std::pair(failures.s[i], failures.u[i]));
  const auto [s, u] = lowest;
  const Residual there = model.residual(frame, theta, s, u);
  return there.z > quantile(setting.distribution, 0.95) ||
         (model.description().scatter_varies &&
          there.log_slope > model.residual(frame, theta, 1.0, u).log_slope + 1.0);
}

ShortList<Vector, kMostGridShapes> shape_grid(const Likelihood& likelihood) {
  const Box& box = likelihood.box();
  const int size = likelihood.model().shapes();
  const int points = size < 3 ? 5 : 3;
  ShortList<Vector, kMostGridShapes> grid;
  // A rough model's own climb ranges over the shapes.
  if (const Description& own = likelihood.model().description(); own.rough != nullptr) {
    for (const Vector& shape : own.shapes) grid.push_back(shape);
    return grid;
  }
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
  // The line's effects may carry a failure past a limit or a knee. The frame is for effects of
  // zero.
  const int effects = likelihood.model().description().effects;
  if (effects > 0 && !std::isfinite(value)) {
    theta.tail(effects).setZero();
    value = likelihood.value(theta);
  }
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
  const Vector settled = maximise(problem, theta, roughly).x;
  // So may the last step, which is long and untried.
  return effects > 0 && !std::isfinite(likelihood.value(settled)) ? theta : settled;
}

}  // namespace runout::detail
