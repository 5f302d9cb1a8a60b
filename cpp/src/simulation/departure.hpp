// A way in which a material's scatter may differ from that of the model fitted to it.
#pragma once

#include <algorithm>
#include <cmath>

#include "math/distributions.hpp"

namespace runout::detail {

class Departure {
 public:
  // The scatter has the shape of `actual`, with the centre and the width that the model has for
  // `fitted`. It is `growth` times as wide at the lowest stress with a failure as at the highest.
  Departure(Distribution fitted, Distribution actual, double growth)
      : actual_(actual), log_growth_(std::log(growth)) {
    constexpr double kLow = 0.16, kHigh = 0.84;
    scale_ = (quantile(fitted, kHigh) - quantile(fitted, kLow)) /
             (quantile(actual, kHigh) - quantile(actual, kLow));
    shift_ = quantile(fitted, kLow) - (scale_ * quantile(actual, kLow));
  }

  // How far down the stresses with a failure s lies, from -1/2 to 1/2.
  static double depth(double s) { return 0.5 - std::clamp(s, 0.0, 1.0); }

  // The model's residual by which the fraction p has failed, at the stress s.
  double residual(double s, double p) const {
    return (shift_ + (scale_ * quantile(actual_, p))) * std::exp(log_growth_ * depth(s));
  }

 private:
  Distribution actual_;
  double log_growth_, scale_, shift_;
};

}  // namespace runout::detail
