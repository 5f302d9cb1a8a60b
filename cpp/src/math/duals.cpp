#include "math/duals.hpp"

namespace runout::detail {

using Fixed = Jet<double, 0, 0>;

// The angle brackets choose the templates of jet.hpp.
RUNOUT_FLATTEN Dual operator+(const Dual& a, const Dual& b) { return operator+ <>(a, b); }
RUNOUT_FLATTEN Dual operator-(const Dual& a, const Dual& b) { return operator- <>(a, b); }
RUNOUT_FLATTEN Dual operator*(const Dual& a, const Dual& b) { return operator* <>(a, b); }
RUNOUT_FLATTEN Dual operator/(const Dual& a, const Dual& b) { return operator/ <>(a, b); }
RUNOUT_FLATTEN Dual operator*(const Dual& a, const double& b) { return a * Fixed(b); }
RUNOUT_FLATTEN Dual operator-(const double& a, const Dual& b) { return Fixed(a) - b; }
RUNOUT_FLATTEN Dual operator/(const double& a, const Dual& b) { return Fixed(a) / b; }
RUNOUT_FLATTEN Dual chain(const Dual& a, const double& f, const double& f1, const double& f2) {
  return chain<>(a, f, f1, f2);
}
RUNOUT_FLATTEN Dual log_with_value(const Dual& a, const double& value) {
  return log_with_value<>(a, value);
}

Duals variables(const Vector& x, Pass pass) {
  Duals result;
  for (int i = 0; i < x.size(); ++i) result.push_back(x[i]);
  for (int k = 0; k < kJetSize && pass.variable(k) < x.size(); ++k)
    result[pass.variable(k)].gradient[k] = 1.0;
  return result;
}

Vector values(const Duals& duals) {
  Vector result(duals.size());
  for (int i = 0; i < result.size(); ++i) result[i] = duals[i].value;
  return result;
}

void gather(const Duals& f, Pass pass, Eigen::Index size, Matrix& jacobian) {
  jacobian.resize(static_cast<Eigen::Index>(f.size()), size);
  for (int k = 0; k < kJetSize && pass.variable(k) < size; ++k) {
    for (int i = 0; i < jacobian.rows(); ++i) jacobian(i, pass.variable(k)) = f[i].gradient[k];
  }
}

void gather(const Dual& f, Pass pass, Eigen::Index size, Expansion& out) {
  out.value = f.value;
  out.gradient.resize(size);
  out.hessian.resize(size, size);
  for (int k = 0, pair = 0; k < kJetSize && pass.variable(k) < size; ++k) {
    const int i = pass.variable(k);
    out.gradient[i] = f.gradient[k];
    for (int m = 0; m <= k; ++m)
      out.hessian(i, pass.variable(m)) = out.hessian(pass.variable(m), i) = f.hessian[pair++];
  }
}

Dual compose(const Expansion& f, Duals inner) {
  for (Dual& change : inner) change.value = 0.0;
  Dual result = f.value;
  for (int i = 0; i < f.gradient.size(); ++i) {
    Dual slope = f.gradient[i];
    for (int j = 0; j < f.gradient.size(); ++j)
      slope = slope + (inner[j] * (0.5 * f.hessian(i, j)));
    result = result + (slope * inner[i]);
  }
  result.value = f.value;
  return result;
}

}  // namespace runout::detail
