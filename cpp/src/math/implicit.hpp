// The derivatives of a root.
#pragma once

#include <array>

#include "math/linear.hpp"

namespace runout::detail {

// F(x, θ) = 0 gives x as a function of θ, whose derivatives follow from differentiating that twice.
// `expand(x, out)` gives F with its derivatives in θ. Those in x are central differences.
template <class Expand>
Expansion expand_root(const Expand& expand, double x) {
  constexpr double kStep = 1e-4;
  std::array<Expansion, 3> f;
  for (int k = 0; k < 3; ++k) expand(x + ((k - 1) * kStep), f[k]);
  const double slope = (f[2].value - f[0].value) / (2.0 * kStep);
  const double bend = (f[2].value - (2.0 * f[1].value) + f[0].value) / (kStep * kStep);
  Expansion root{x, f[1].gradient / -slope, f[1].hessian};
  const Vector mixed =
      ((f[2].gradient - f[0].gradient) / (2.0 * kStep)) + (0.5 * bend * root.gradient);
  const Matrix cross = mixed.lazyProduct(root.gradient.transpose());
  root.hessian = (f[1].hessian + cross + cross.transpose()) / -slope;
  return root;
}

}  // namespace runout::detail
