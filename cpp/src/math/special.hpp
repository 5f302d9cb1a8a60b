// Functions that the models share, for doubles, Packs and jets alike.
#pragma once

#include <array>
#include <cstddef>

#include "math/jet.hpp"

namespace runout::detail {

// (exp(x) - 1) / x, without cancellation near zero.
//
// Its n-th derivative is I_n, the integral of t^n exp(x t) over 0 < t < 1, and
// x I_n = exp(x) - n I_(n-1). That recurrence runs upwards for large x, and downwards from the
// series of I_2 for small x.
template <class X>
auto exprel(const X& argument) {
  static constexpr auto kSeries = [] {
    std::array<double, 14> series{};
    double factorial = 1.0;
    for (std::size_t k = 0; k < series.size(); ++k) {
      series[series.size() - 1 - k] = 1.0 / (factorial * static_cast<double>(k + 3));
      factorial *= static_cast<double>(k + 1);
    }
    return series;
  }();
  using T = decltype(value_of(argument));
  const T x = value_of(argument);
  const T e = exp(x);
  const auto small = abs(x) < 0.5;
  const T down2 = polynomial(kSeries, x);
  const T down1 = 0.5 * (e - (x * down2));
  const T inverse = 1.0 / select(small, T(1.0), x);
  const T up0 = (e - 1.0) * inverse;
  const T up1 = (e - up0) * inverse;
  return chain(argument, select(small, e - (x * down1), up0), select(small, down1, up1),
               select(small, down2, (e - (2.0 * up1)) * inverse));
}

// The inverse hyperbolic sine, which is x near zero and logarithmic far from it.
template <class X>
X arsinh(const X& argument) {
  const double x = value_of(argument);
  const double slope = 1.0 / std::hypot(1.0, x);
  return chain(argument, std::asinh(x), slope, -x * slope * slope * slope);
}

template <class X>
auto logit(const X& p) {
  return log(p) - log1p(-p);
}

template <class X>
auto inverse_logit(const X& x) {
  const double e = exp(-abs(value_of(x)));
  const double small = e / (1.0 + e);
  const double p = value_of(x) < 0 ? small : 1.0 - small;
  const double slope = small * (1.0 - small);
  return chain(x, p, slope, slope * (1.0 - (2.0 * p)));
}

}  // namespace runout::detail
