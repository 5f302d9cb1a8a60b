// Roots of a function of one variable.
#pragma once

#include <algorithm>
#include <cmath>

namespace runout::detail {

struct Point {
  double x, f;
};

// The root between two points whose values differ in sign, by Chandrupatla's (1997) method:
// inverse quadratic interpolation where that is safe, else bisection. Values may be infinite.
template <class F>
double root_between(const F& f, Point a, Point b, double tolerance) {
  if (a.f == 0.0) return a.x;
  if (b.f == 0.0) return b.x;
  double t = std::isfinite(a.f - b.f) ? a.f / (a.f - b.f) : 0.5;
  for (int i = 0; i < 200; ++i) {
    const double margin = (tolerance + (4e-16 * std::abs(a.x))) / std::abs(b.x - a.x);
    if (margin >= 0.5) break;
    const double x = a.x + (std::clamp(t, margin, 1.0 - margin) * (b.x - a.x));
    const Point next{x, f(x)};
    if (std::abs(next.f) < tolerance) return x;
    Point dropped = a;
    if ((next.f < 0) != (a.f < 0)) {
      dropped = b;
      b = a;
    }
    a = next;
    const Point c = dropped;
    const double xi = (a.x - b.x) / (c.x - b.x);
    const double phi = (a.f - b.f) / (c.f - b.f);
    t = 0.5;
    if (phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi) {
      t = (a.f / (b.f - a.f) * c.f / (b.f - c.f)) +
          ((c.x - a.x) / (b.x - a.x) * a.f / (c.f - a.f) * b.f / (c.f - b.f));
    }
  }
  return std::abs(a.f) < std::abs(b.f) ? a.x : b.x;
}

// The root of a rising function between `lowest` and `highest`, found by doubling steps from a
// first guess. It is -∞ or +∞ where the function keeps one sign throughout.
template <class F>
double rising_root(const F& f, double guess, double lowest, double highest, double tolerance) {
  Point near{guess, f(guess)};
  if (std::isnan(near.f)) return near.f;
  const double sign = near.f < 0 ? 1.0 : -1.0;
  const double end = near.f < 0 ? highest : lowest;
  for (double step = 0.5; near.x != end; step *= 3.0) {
    const double x = std::clamp(near.x + (sign * step), lowest, highest);
    const Point far{x, f(x)};
    if (std::isnan(far.f)) return far.f;
    if (sign * far.f >= 0) return root_between(f, near, far, tolerance);
    near = far;
  }
  return sign * HUGE_VAL;
}

}  // namespace runout::detail
