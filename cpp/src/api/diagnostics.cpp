// The likelihood in the USPs.
#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimation/state.hpp"

namespace runout {
namespace {

using namespace detail;

// An infinite USP is evaluated here, where the model has long reached its limit.
constexpr double kFarOut = 40.0;

Expansion in_usps(const Model& model, const Setting& setting, const Vector& usp) {
  const auto theta_of = [&](const Duals& x) {
    return model.from_usp(setting.sample->frame, setting.distribution, x);
  };
  Expansion local, result;
  model.loglik(*setting.sample, setting.distribution, values(theta_of(variables(usp))), local);
  local.value += setting.sample->loglik_offset;
  differentiate([&](const Duals& x) { return compose(local, theta_of(x)); }, usp, result);
  return result;
}

Vector usp_of(const FitState& fit, const Peak& peak) {
  Vector usp = fit.usp_at(peak.full_theta());
  for (int i = 0; i < usp.size() && peak.limit != nullptr; ++i) {
    if (jet::has(peak.limit->idle_usps, i)) usp[i] = kNaN;
  }
  return usp;
}

// Through the limit's own USPs, which the full model shares by name.
Matrix correlation_of(const FitState& fit) {
  const Curve curve = fit.curve();
  const Matrix own = jacobian_of(
      [&](const Duals& x) { return curve.model->to_usp(fit.frame(), fit.setting.distribution, x); },
      curve.theta);
  const auto& names = curve.model->description().usps;
  Matrix jacobian = Matrix::Constant(fit.model->size(), curve.theta.size(), kNaN);
  for (int i = 0; i < jacobian.rows(); ++i) {
    const auto found = std::find(names.begin(), names.end(), fit.model->description().usps[i]);
    if (found != names.end()) jacobian.row(i) = own.row(found - names.begin());
  }
  const Matrix covariance = propagate(jacobian, fit.estimate.covariance);
  const Vector errors = covariance.diagonal().cwiseSqrt();
  return covariance.cwiseQuotient(errors.lazyProduct(errors.transpose()));
}

// By Jacobi's rotations, which converge quadratically. Eigen's solver is very slow to compile.
void add_eigenvalues(Matrix hessian, Diagnostics& out) {
  const Eigen::Index size = hessian.rows();
  Matrix eigenvectors = Matrix::Identity(size, size);
  for (int sweep = 0; sweep < 50 && !hessian.isDiagonal(0.0); ++sweep) {
    for (int p = 0; p < size; ++p) {
      for (int q = 0; q < p; ++q) {
        Eigen::JacobiRotation<double> rotation;
        rotation.makeJacobi(hessian, p, q);
        hessian.applyOnTheLeft(p, q, rotation.adjoint());
        hessian.applyOnTheRight(p, q, rotation);
        hessian(p, q) = hessian(q, p) = 0.0;
        eigenvectors.applyOnTheRight(p, q, rotation);
      }
    }
  }
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  const Vector eigenvalues = hessian.diagonal();
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return abs(eigenvalues[a]) < abs(eigenvalues[b]); });
  for (std::size_t i = 0; i < order.size(); ++i) out.eigenvalues[i] = eigenvalues[order[i]];
  const Vector weakest = eigenvectors.col(order[0]);
  out.weakest_direction =
      to_std(weakest.maxCoeff() < -weakest.minCoeff() ? Vector(-weakest) : weakest);
}

}  // namespace

// Without an estimate, these describe the highest point that the search reached.
Diagnostics Fit::diagnostics() const {
  const FitState& fit = *state_;
  const Findings& findings = fit.estimate.findings;
  const int size = fit.model->size();
  const std::vector<double> unknown(size, kNaN);
  Diagnostics out{
      unknown, unknown, unknown, unknown, Table(size, unknown), {}, fit.estimate.evaluations};
  const Peak& other = findings.edge.exists() ? findings.edge : findings.stalled;
  const Peak& point = findings.peaks.empty() ? other : findings.peaks[0];
  if (!point.exists()) return out;

  const Vector usp = usp_of(fit, point);
  out.usp = to_std(usp);
  const Expansion local = in_usps(*fit.model, fit.setting, usp.unaryExpr([](double x) {
    return std::isnan(x) ? 0.0 : (std::isinf(x) ? std::copysign(kFarOut, x) : x);
  }));
  out.gradient = to_std(local.gradient);
  if (local.hessian.allFinite()) add_eigenvalues(local.hessian, out);
  if (has_estimate()) out.correlation = to_table(correlation_of(fit));
  for (std::size_t i = 1; i < findings.peaks.size(); ++i) {
    const Peak& peak = findings.peaks[i];
    const Model& holder = peak.holder(*fit.model);
    out.other_maxima.push_back({holder.description().relationship,
                                peak.loglik + fit.setting.sample->loglik_offset,
                                to_std(usp_of(fit, peak))});
  }
  return out;
}

LogLikelihood loglik_at(const Data& data, Relationship relationship, Distribution distribution,
                        const std::vector<double>& usp,
                        std::optional<Distribution> limit_distribution) {
  const Model& model = model_of(relationship, distribution, limit_distribution);
  if (static_cast<int>(usp.size()) != model.size()) {
    throw std::invalid_argument("Give " + std::to_string(model.size()) +
                                " USPs, in the order of usp_names.");
  }
  const Expansion local =
      in_usps(model, {&Access::of(data).sample, distribution}, vector_at(usp.data(), usp.size()));
  return {local.value, to_std(local.gradient), to_table(local.hessian)};
}

}  // namespace runout
