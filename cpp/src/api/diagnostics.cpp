// The likelihood in the USPs.
#include <Eigen/Eigenvalues>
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
  const Duals theta = model.from_usp(setting.sample->frame, setting.distribution, variables(usp));
  Expansion local;
  model.loglik(*setting.sample, setting.distribution, values(theta, usp.size()), local);
  local.value += setting.sample->loglik_offset;
  return compose(local, theta);
}

Duals usp_of(const FitState& fit, const Peak& peak) {
  Duals usp =
      fit.model->to_usp(fit.frame(), fit.setting.distribution, variables(peak.full_theta()));
  if (peak.limit == nullptr) return usp;
  for (int i = 0; i < fit.model->size(); ++i) {
    if (jet::has(peak.limit->idle_usps, i)) usp[i] = kNaN;
  }
  return usp;
}

// Through the limit's own USPs, which the full model shares by name.
Matrix correlation_of(const FitState& fit) {
  const Curve curve = fit.curve();
  const Duals usp =
      curve.model->to_usp(fit.frame(), fit.setting.distribution, variables(curve.theta));
  const auto& names = curve.model->description().usps;
  Matrix jacobian = Matrix::Constant(fit.model->size(), curve.theta.size(), kNaN);
  for (int i = 0; i < jacobian.rows(); ++i) {
    const auto found = std::find(names.begin(), names.end(), fit.model->description().usps[i]);
    if (found == names.end()) continue;
    for (int j = 0; j < jacobian.cols(); ++j)
      jacobian(i, j) = usp[found - names.begin()].gradient[j];
  }
  const Matrix half = jacobian.lazyProduct(fit.estimate.covariance);
  const Matrix covariance = half.lazyProduct(jacobian.transpose());
  const Vector errors = covariance.diagonal().cwiseSqrt();
  return covariance.cwiseQuotient(errors.lazyProduct(errors.transpose()));
}

void add_eigenvalues(const Matrix& hessian, Diagnostics& out) {
  // Eigen 3.4.0's solver does not compile for a matrix that is not aligned.
  using Aligned = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMaxSize, kMaxSize>;
  const Eigen::SelfAdjointEigenSolver<Aligned> solver(hessian);
  std::vector<int> order(hessian.rows());
  std::iota(order.begin(), order.end(), 0);
  const auto& eigenvalues = solver.eigenvalues();
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return abs(eigenvalues[a]) < abs(eigenvalues[b]); });
  for (std::size_t i = 0; i < order.size(); ++i) out.eigenvalues[i] = eigenvalues[order[i]];
  const Vector weakest = solver.eigenvectors().col(order[0]);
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

  const Vector usp = values(usp_of(fit, point), size);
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
                                to_std(values(usp_of(fit, peak), size))});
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
  const Expansion local = in_usps(model, {&Access::of(data).sample, distribution},
                                  Eigen::Map<const Eigen::VectorXd>(usp.data(), model.size()));
  return {local.value, to_std(local.gradient), to_table(local.hessian)};
}

}  // namespace runout
