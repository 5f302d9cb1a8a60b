// What the relationships specified for strength share: log S = log h(N) + σ ε.
//
// Their curve is pinned by its heights at the longest and the shortest failure, S_Low and S_High
// (Liu and Meeker 2024, sections 4.2 and 5.2). With v the height between those, from 0 to 1,
// z = θ0 s + θ1 - θ2 v(u).
#pragma once

#include "likelihood/residual_model.hpp"
#include "relationships/catalogue.hpp"

namespace runout::detail {

inline std::string strength_formula(const char* curve) {
  return "log strength = log S(N) + sigma ε, where " + std::string(curve);
}

// log(S_High / S_Low).
template <class StressGain, class LifeGain>
auto rise_of(const Frame& frame, const StressGain& stress_gain, const LifeGain& life_gain) {
  return life_gain / stress_gain * frame.span;
}

struct Anchors {
  Dual sigma, log_s_low, rise;

  Anchors(const Frame& frame, const Duals& theta)
      : sigma(frame.span / theta[0]),
        log_s_low(frame.log_s_low - (theta[1] * sigma)),
        rise(rise_of(frame, theta[0], theta[2])) {}

  // The USPs: log S_Low and the log of the rise, then those of the shape, then log σ.
  template <class... Shapes>
  Duals usps(const Frame& frame, const Shapes&... shapes) const {
    return {log_s_low - frame.log_s_max, log(rise), shapes..., log(sigma)};
  }
};

// The inverse of `Anchors::usps`, given the shape coordinates.
template <class... Shapes>
Duals strength_coordinates(const Frame& frame, const Duals& usp, const Shapes&... shapes) {
  const Dual precision = exp(-usp[2 + sizeof...(shapes)]);
  return {frame.span * precision, (frame.log_s_low - frame.log_s_max - usp[0]) * precision,
          exp(usp[1]) * precision, shapes...};
}

// Basquin's parameters, turned to read log S = intercept + slope log N + sigma ε.
struct StrengthLine {
  Dual slope, intercept, sigma;

  explicit StrengthLine(const Duals& basquin)
      : slope(1.0 / basquin[1]), intercept(-basquin[0] * slope), sigma(-basquin[2] * slope) {}
};

}  // namespace runout::detail
