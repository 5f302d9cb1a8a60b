// The covariance of the USPs, from which default priors and starting points are made.
#include <algorithm>
#include <cmath>

#include "bayes/subjects.hpp"
#include "bayes/usp_jacobian.hpp"
#include "runout/posterior.hpp"

namespace runout {

using namespace detail;

// By central differences, since the way from a limit's coordinates to the model's has no jets.
Matrix detail::usp_jacobian(const FitState& fit) {
  const Peak& best = fit.estimate.best();
  const Matrix& covariance = fit.estimate.covariance;
  Matrix jacobian = Matrix::Zero(fit.model->size(), best.theta.size());
  const Coordinates pinned = fit.holder().box(fit.frame()).touching(best.theta);
  for (int j = 0; j < best.theta.size(); ++j) {
    // A fixed parameter may leave a coordinate no variance to measure the step by.
    const bool may_be_held = !fit.holds.empty() && !jet::has(pinned, j) && !fit.estimate.on_kink;
    const double step = std::max(1e-5 * sqrt(abs(covariance(j, j))), may_be_held ? 1e-6 : 0.0);
    if (!(step > 0)) continue;
    Peak above = best;
    Peak below = best;
    above.theta[j] += step;
    below.theta[j] -= step;
    jacobian.col(j) = (fit.usp_at(above.full_theta()) - fit.usp_at(below.full_theta())) / step / 2;
  }
  // A shape on a face has no standard error, though its USP may be finite and move with others.
  unsigned unknown = best.limit == nullptr ? 0 : best.limit->idle_usps;
  const Coordinates on_faces = fit.model->box(fit.frame()).touching(best.full_theta());
  const auto& shape_usps = fit.model->description().shape_usps;
  for (int i = 0; i < static_cast<int>(shape_usps.size()); ++i) {
    if (jet::has(on_faces, kLineSize + i)) unknown |= 1U << shape_usps[i];
  }
  for (int i = 0; i < jacobian.rows(); ++i) {
    if (jet::has(unknown, i) || jacobian.row(i).isZero(0.0) || !jacobian.row(i).allFinite())
      jacobian.row(i).setConstant(kNaN);
  }
  return jacobian;
}

namespace {

// The USPs that lead to a limit, or that are infinite on a border where an estimate may lie.
std::vector<bool> levelling_usps(const FitState& fit) {
  const Description& description = fit.model->description();
  const Box box = fit.model->box(fit.frame());
  const Vector moderate = moderate_usp(fit);
  const Vector inside =
      values(fit.model->from_usp(fit.frame(), fit.setting.distribution, variables(moderate)));
  std::vector<bool> result(description.usps.size(), false);
  const auto mark_infinite_on = [&](const Face& face) {
    Vector theta = inside;
    theta[face.coordinate] = face.bound(box);
    const Vector usp = fit.usp_at(theta);
    for (int i = 0; i < usp.size(); ++i) result[i] = result[i] || std::isinf(usp[i]);
  };
  for (const Limit& limit : description.limits) {
    // The box of a shape may stop just short of its limit, where the USP is still finite.
    if (limit.face.coordinate >= kLineSize) {
      result[description.shape_usps[limit.face.coordinate - kLineSize]] = true;
    } else {
      mark_infinite_on(limit.face);
    }
  }
  for (const Border& border : description.borders) {
    if (border.pins >= 0) mark_infinite_on(border.face);
  }
  return result;
}

}  // namespace

UspEstimate detail::usp_estimate(const Fit& fit) {
  const FitState& state = Access::of(fit);
  state.require_estimate();
  const auto parameters = [&](const Duals& usp) {
    const Model& model = *state.model;
    return model.parameters(state.frame(), model.from_usp(state.frame(), fit.distribution(), usp));
  };
  return {to_table(propagate(usp_jacobian(state), state.estimate.covariance)),
          levelling_usps(state), to_table(jacobian_of(parameters, moderate_usp(state)))};
}

}  // namespace runout
