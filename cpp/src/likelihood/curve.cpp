#include "likelihood/curve.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "likelihood/roughness.hpp"
#include "optimize/roots.hpp"

namespace runout::detail {
namespace {

constexpr double kTolerance = 1e-13;

// Values of s: fine over the tested stresses, and ever coarser beyond.
constexpr int kHalfGrid = 160;
double grid_point(int i) { return 0.5 + (0.8 * std::sinh(0.05 * i)); }

double distance_from_data(double s) { return std::max({-s, s - 1.0, 0.0}); }

// Where f turns back short of zero at `b`, it may yet cross zero and return between the neighbours
// `a` and `c`. A golden-section search gives a point across zero, or else the nearest to it.
template <class F>
Point nearest_to_zero(const F& f, Point a, Point b, Point c) {
  const bool negative = b.f < 0;
  while ((b.f < 0) == negative && abs(c.x - a.x) > 1e-8 * (1.0 + abs(b.x))) {
    if (abs(a.x - b.x) > abs(c.x - b.x)) std::swap(a, c);
    const double x = b.x + (0.382 * (c.x - b.x));
    const Point trial{x, f(x)};
    if (negative ? trial.f > b.f : trial.f < b.f) {
      a = std::exchange(b, trial);
    } else {
      c = trial;
    }
  }
  return b;
}

bool turns_short_of_zero(const Point& a, const Point& b, const Point& c) {
  return b.f < 0 ? a.f < b.f && c.f < b.f : a.f > b.f && c.f > b.f;
}

// Looks outwards from the middle of the data for the nearest stress at which f rises through zero.
// A fall through zero that is no farther out makes that strength one of two.
template <class F>
Strength nearest_rise(const F& f, const Reach& reach) {
  const Point middle{grid_point(0), f(grid_point(0))};
  std::array<Point, 2> last = {middle, middle};
  std::array<Point, 2> before = last;
  double rise = kNaN;
  double fall = kNaN;
  bool turns_back = false;
  const auto note_crossing = [&](const Point& from, const Point& to) {
    if ((to.f < 0) == (from.f < 0)) return;
    double& root = (to.f < 0) == (to.x < from.x) ? rise : fall;
    if (std::isnan(root)) root = root_between(f, from, to, kTolerance);
  };
  for (int i = 1; i <= kHalfGrid; ++i) {
    for (int side = 0; side < 2; ++side) {
      const double s = std::clamp(grid_point(side == 0 ? -i : i), reach.lowest, reach.highest);
      const Point next{s, f(s)};
      if (std::isnan(next.f)) continue;
      const bool rising =
          (next.f - last[side].f) * (next.x - last[side].x) >= -1e-9 * abs(next.x - last[side].x);
      turns_back = turns_back || !rising;
      note_crossing(last[side], next);
      if (i == 1 && side == 1) before[1] = last[0];
      if (turns_short_of_zero(before[side], last[side], next)) {
        const Point turn = nearest_to_zero(f, before[side], last[side], next);
        note_crossing(before[side], turn);
        note_crossing(turn, next);
      }
      before[side] = std::exchange(last[side], next);
    }
    if (!std::isnan(rise) && grid_point(i) > 1.0) break;
  }
  if (!std::isnan(rise))
    return {rise, !(distance_from_data(fall) <= distance_from_data(rise)) || std::isnan(fall)};
  if (turns_back) return {kNaN, false};
  return {middle.f < 0 ? kInfinity : -kInfinity};
}

// Outside the tests, a caller's curve may turn back, have a pole or be undefined. So this goes from
// the middle of the tests only as far as f keeps rising, and is NaN if that is not to zero.
template <class F>
double root_while_rising(const F& f, const Reach& reach) {
  Point near{-0.5, f(-0.5)};
  Point before = near;
  const double way = near.f < 0 ? 1.0 : -1.0;
  const double end = near.f < 0 ? reach.highest : reach.lowest;
  for (double step = 0.25; near.x != end && !std::isnan(near.f);) {
    const double u = std::clamp(near.x + (way * step), reach.lowest, reach.highest);
    Point far{u, f(u)};
    if (std::isnan(far.f)) {
      // So far out, it is only that the formula overflows.
      if (abs(near.x) > 0.2 * abs(end)) return way * kInfinity;
      step *= 0.25;
      if (step < kTolerance) return kNaN;
      continue;
    }
    if (way * (far.f - near.f) < -1e-9) {
      far = nearest_to_zero(f, before, near, far);
      return way * far.f >= 0 ? root_between(f, before, far, kTolerance) : kNaN;
    }
    if (way * far.f >= 0) return root_between(f, near, far, kTolerance);
    before = std::exchange(near, far);
    step *= 1.8;
  }
  return std::isnan(near.f) ? kNaN : way * kInfinity;
}

}  // namespace

double Curve::life(double s, double z) const {
  const Reach reach = Reach::of_life(*frame);
  const auto excess = [&](double u) { return model->z(*frame, theta, s, u) - z; };
  if (const Typed& typed = model->description().typed; typed.exists() && !typed.for_life)
    return root_while_rising(excess, reach);
  // Where one part in two failed on a sharp threshold, the fraction failed levels off at a half,
  // and only rounding would decide where it passes the median.
  const Description& description = model->description();
  if (description.rough != nullptr && description.rough->leaps_at(theta, s) &&
      excess(reach.highest) < 1e-8)
    return kInfinity;
  return rising_root(excess, -0.5, reach.lowest, reach.highest, kTolerance);
}

Strength Curve::strength(double u, double z) const {
  const Reach reach = Reach::of_stress(*frame);
  const auto excess = [&](double s) { return model->z(*frame, theta, s, u) - z; };

  if (model->description().falls || (model->is_straight() && theta[0] > 0)) {
    return {rising_root(excess, 0.5, reach.lowest, reach.highest, kTolerance)};
  }
  // A fatigue limit of zero is kept just above it, and the leap in z there is no crossing.
  constexpr double kLogOfZero = -680.0;
  const Strength found = nearest_rise(excess, reach);
  if (std::isfinite(found.s) && found.s * frame->span < kLogOfZero) return {kNaN, false};
  return found;
}

}  // namespace runout::detail
