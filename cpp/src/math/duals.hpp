// Values, Jacobians and Hessians of formulas in any number of variables.
//
// A formula is a function of Duals. Each Dual carries derivatives in six directions, so a formula
// in more variables is run several times, for six of them at a time.
#pragma once

#include "math/linear.hpp"

namespace runout::detail {

// The number type of formulas that run once for a fit, not once for each specimen.
using Dual = DenseJet<double, kJetSize>;
using Duals = ShortList<Dual, kMaxSize>;

// The arithmetic of jets, compiled once for this type and not again in each relationship.
Dual operator+(const Dual& a, const Dual& b);
Dual operator-(const Dual& a, const Dual& b);
Dual operator*(const Dual& a, const Dual& b);
Dual operator/(const Dual& a, const Dual& b);
Dual operator*(const Dual& a, const double& b);
Dual operator-(const double& a, const Dual& b);
Dual operator/(const double& a, const Dual& b);
Dual chain(const Dual& a, const double& f, const double& f1, const double& f2);
Dual log_with_value(const Dual& a, const double& value);

// The variables of one run: two blocks of three, which begin at these places.
struct Pass {
  static constexpr int kBlock = kJetSize / 2;
  int first = 0, second = kBlock;

  int variable(int direction) const {
    return direction < kBlock ? first + direction : second + direction - kBlock;
  }
};

// The elements of x, with derivatives in the variables of the pass.
Duals variables(const Vector& x, Pass pass = {});
Vector values(const Duals& duals);

// These copy the derivatives of one pass to their places.
void gather(const Duals& f, Pass pass, Eigen::Index size, Matrix& jacobian);
void gather(const Dual& f, Pass pass, Eigen::Index size, Expansion& out);

// Of a formula that returns Duals. There is a row for each.
template <class Formula>
Matrix jacobian_of(const Formula& formula, const Vector& x) {
  Matrix jacobian;
  for (int first = 0; first < x.size(); first += kJetSize) {
    const Pass pass{first, first + Pass::kBlock};
    gather(formula(variables(x, pass)), pass, x.size(), jacobian);
  }
  return jacobian;
}

// Of a formula that returns one Dual. Each pair of blocks takes a pass.
template <class Formula>
void differentiate(const Formula& formula, const Vector& x, Expansion& out) {
  for (Pass pass; pass.second == Pass::kBlock || pass.second < x.size();
       pass.second += Pass::kBlock) {
    for (pass.first = 0; pass.first < pass.second; pass.first += Pass::kBlock)
      gather(formula(variables(x, pass)), pass, x.size(), out);
  }
}

// The chain rule: f(inner), from the Taylor series of f at the values of `inner`.
Dual compose(const Expansion& f, Duals inner);

}  // namespace runout::detail
