// Fixed values that lose their curve to rounding.
#pragma once

#include "estimation/objectives.hpp"

namespace runout::detail {

// From here on, the last bits of a Box-Cox beta0 and beta1 are each worth 0.02% in life.
inline constexpr double kMostCancelling = 1e12;

// Those of a Box-Cox curve. Each is NaN unless it is held.
inline std::array<double, 3> held_beta0_beta1_lam(const Model& model, const Holds& holds) {
  std::array<double, 3> held{kNaN, kNaN, kNaN};
  for (const HeldParameter& hold : holds) {
    if (model.description().is_box_cox && hold.is_of(model) && hold.index() < 3)
      held.at(hold.index()) = hold.held_value();
  }
  return held;
}

// With all three held, log life is what is left of beta0 - beta1 / lam. This is the size of those
// terms. With any of the three free, nothing rests on their difference, and it is 0.
inline double cancelling(const Model& model, const Holds& holds) {
  const auto [beta0, beta1, lam] = held_beta0_beta1_lam(model, holds);
  return std::abs(beta0 - (beta1 / lam)) < 0.1 * std::abs(beta0) ? std::abs(beta0) : 0.0;
}

// Where they cancel, the constraints on beta0 and beta1 are all but parallel. So beta0 is held
// through the life that the three give in the middle of the tested stresses.
inline void centre(const Model& model, const Frame& frame, Holds& holds) {
  if (cancelling(model, holds) < 100.0) return;
  const auto [beta0, beta1, lam] = held_beta0_beta1_lam(model, holds);
  const double stress = frame.stress(0.5);
  const double cycles = exp((beta0 - (beta1 / lam)) + (beta1 / lam * std::pow(stress, lam)));
  for (HeldParameter& hold : holds) {
    if (hold.index() == 0) hold.pass_through(stress, cycles);
  }
}

// Values with fewer digits than a double, as printed ones have, lose the curve far sooner.
inline bool is_upset_by_rounding(const Model& model, const Holds& holds) {
  return cancelling(model, holds) > 1e-6 * kMostCancelling;
}

}  // namespace runout::detail
