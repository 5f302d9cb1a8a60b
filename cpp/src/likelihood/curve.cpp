#include "likelihood/curve.hpp"

#include <algorithm>
#include <array>

#include "optimize/roots.hpp"

namespace runout::detail {
namespace {

constexpr double kTolerance = 1e-13;

// Values of s: fine over the tested stresses, and ever coarser beyond.
constexpr int kHalfGrid = 160;
double grid_point(int i) { return 0.5 + (0.8 * std::sinh(0.05 * i)); }

double distance_from_data(double s) { return std::max({-s, s - 1.0, 0.0}); }

// Looks outwards from the middle of the data for the nearest stress at which f rises through zero.
// A fall through zero that is no farther out makes that strength one of two.
template <class F>
Strength nearest_rise(const F& f, const Reach& reach) {
  const Point middle{grid_point(0), f(grid_point(0))};
  std::array<Point, 2> last = {middle, middle};
  double rise = kNaN;
  double fall = kNaN;
  bool turns_back = false;
  for (int i = 1; i <= kHalfGrid; ++i) {
    for (int side = 0; side < 2; ++side) {
      const double s = std::clamp(grid_point(side == 0 ? -i : i), reach.lowest, reach.highest);
      const Point next{s, f(s)};
      if (std::isnan(next.f)) continue;
      const bool rising =
          (next.f - last[side].f) * (next.x - last[side].x) >= -1e-9 * abs(next.x - last[side].x);
      turns_back = turns_back || !rising;
      if ((next.f < 0) != (last[side].f < 0)) {
        double& root = (next.f < 0) == (side == 0) ? rise : fall;
        if (std::isnan(root)) root = root_between(f, last[side], next, kTolerance);
      }
      last[side] = next;
    }
    if (!std::isnan(rise) && grid_point(i) > 1.0) break;
  }
  if (!std::isnan(rise))
    return {rise, !(distance_from_data(fall) <= distance_from_data(rise)) || std::isnan(fall)};
  if (turns_back) return {kNaN, false};
  return {middle.f < 0 ? kInfinity : -kInfinity};
}

}  // namespace

double Curve::life(double s, double z) const {
  const Reach reach = Reach::of_life(*frame);
  return rising_root([&](double u) { return model->z(*frame, theta, s, u) - z; }, -0.5,
                     reach.lowest, reach.highest, kTolerance);
}

Strength Curve::strength(double u, double z) const {
  const Reach reach = Reach::of_stress(*frame);
  const auto excess = [&](double s) { return model->z(*frame, theta, s, u) - z; };

  if (model->description().falls || (model->is_straight() && theta[0] > 0)) {
    return {rising_root(excess, 0.5, reach.lowest, reach.highest, kTolerance)};
  }
  return nearest_rise(excess, reach);
}

}  // namespace runout::detail
