// Predictions from one point of a model, in the frame's coordinates.
#pragma once

#include "likelihood/model.hpp"

namespace runout::detail {

// The values of s or u beyond which a stress or a life is no longer a double.
struct Reach {
  double lowest, highest;

  Reach(double origin, double unit)
      : lowest((-700.0 - origin) / unit), highest((700.0 - origin) / unit) {}
  static Reach of_stress(const Frame& frame) { return {frame.log_s_low, frame.span}; }
  static Reach of_life(const Frame& frame) { return {frame.log_n_high, frame.range}; }
};

struct Strength {
  double s;
  // False if the quantile curve turns back, and so has this life twice among or near the tested
  // stresses, or never.
  bool unique = true;
};

struct Curve {
  const Model* model;
  const Frame* frame;
  Vector theta;

  Residual at(double s, double u) const { return model->residual(*frame, theta, s, u); }

  // The u at which the residual at stress s reaches z. It is +∞ if it never does.
  double life(double s, double z) const;
  // The s at which the residual after u cycles reaches z, on the branch where life falls.
  Strength strength(double u, double z) const;
};

}  // namespace runout::detail
