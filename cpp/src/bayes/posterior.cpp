#include "runout/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bayes/points.hpp"
#include "bayes/subjects.hpp"
#include "effects/with_effects.hpp"
#include "estimation/state.hpp"
#include "likelihood/scaling.hpp"
#include "optimize/watch.hpp"
#include "simulation/summaries.hpp"

namespace runout {
namespace {

using namespace detail;

// A point is near an edge within this share of the optimiser's stride.
constexpr double kNear = 0.25;

// The log density of a prior at x, without its constant, and the derivative of that.
std::pair<double, double> log_prior(const Prior& prior, double x) {
  const double t = (x - prior.location) / prior.scale;
  if (std::isinf(prior.dof)) return {-0.5 * t * t, -t / prior.scale};
  return {-0.5 * (prior.dof + 1.0) * log1p(t * t / prior.dof),
          -(prior.dof + 1.0) * t / ((prior.dof + (t * t)) * prior.scale)};
}

}  // namespace

struct PosteriorDensity::State {
  Fit owner;
  const FitState& fit;
  std::vector<Prior> priors;
  Subjects subjects;

  // The optimiser's box, and the domain: that box, open towards each limit.
  Box box, domain;

  State(Fit given, const std::vector<Prior>& each)
      : owner(std::move(given)),
        fit(Access::of(owner)),
        priors(each),
        subjects(fit, each),
        box(fit.model->box(fit.frame())),
        domain(box) {
    for (const Limit& limit : fit.model->description().limits) {
      if (limit.face.side == Face::lower) {
        domain.lower[limit.face.coordinate] = -kInfinity;
      } else {
        domain.upper[limit.face.coordinate] = kInfinity;
      }
    }
  }

  int size() const { return fit.model->size(); }
  Duals variables_at(const double* usp) const { return variables(subjects.completed(usp)); }
  Duals theta_of(const Duals& usp) const {
    return fit.model->from_usp(fit.frame(), fit.setting.distribution, usp);
  }
  // Where the box stops just short of a limit, the curve beyond is that on its face.
  Vector curve_at(const double* usp) const {
    return box.clamp(values(theta_of(variables_at(usp))));
  }
  double loglik(const Sample& sample, const Vector& theta) const {
    return fit.model->loglik(sample, fit.setting.distribution, theta) + sample.loglik_offset;
  }
  Estimate estimate_at(const double* usp) const {
    Peak peak;
    peak.theta = curve_at(usp);
    peak.loglik = fit.model->loglik(*fit.setting.sample, fit.setting.distribution, peak.theta);
    Estimate estimate;
    estimate.findings.peaks.push_back(peak);
    return estimate;
  }
  // That of a sample which lies wholly in one cell.
  double loglik_in(std::size_t cell, const Sample& sample, const Vector& theta,
                   Sample& room) const {
    const auto& model = static_cast<const WithEffects&>(*fit.model);
    return model.loglik_of(sample, cell, cell + 1, fit.setting.distribution, theta, room, nullptr) +
           sample.loglik_offset;
  }

  double add_priors(const Vector& usp, Vector& gradient) const {
    double total = 0.0;
    Subjects::Expansions all;
    subjects.expand(usp, all);
    for (const int i : subjects.free()) {
      const auto [value, slope] = log_prior(priors[i], all[i].value);
      total += value;
      gradient += slope * all[i].gradient;
    }
    total += subjects.add_log_jacobian(all, gradient);
    return total;
  }

  double log_density(const Vector& usp, bool with_gradient, Vector& gradient) const {
    Vector point;
    const auto formula = [&](const Duals& x) {
      Duals theta = theta_of(x);
      point = values(theta);
      return theta;
    };
    const Matrix jacobian = jacobian_of(formula, usp);
    if (!point.allFinite() || point != domain.clamp(point)) return -kInfinity;
    const Vector inside = box.clamp(point);
    const Sample& sample = *fit.setting.sample;
    const double prior = add_priors(usp, gradient);
    if (!with_gradient) return prior + loglik(sample, inside);

    Expansion local;
    fit.model->loglik(sample, fit.setting.distribution, inside, local);
    for (int k = 0; k < size(); ++k) {
      if (inside[k] == point[k]) gradient += local.gradient[k] * jacobian.row(k).transpose();
    }
    return prior + local.value + sample.loglik_offset;
  }
};

PosteriorDensity::PosteriorDensity(Fit fit, const std::vector<Prior>& priors)
    : state_(std::make_shared<const State>(std::move(fit), priors)) {}

const Fit& PosteriorDensity::fit() const { return state_->owner; }
std::size_t PosteriorDensity::size() const { return state_->subjects.free().size(); }

double PosteriorDensity::operator()(const double* usp, double* gradient) const {
  Vector slope = Vector::Zero(state_->size());
  const Vector all = state_->subjects.completed(usp);
  double value = state_->log_density(all, gradient != nullptr, slope);
  if (gradient != nullptr && std::isfinite(value) && static_cast<int>(size()) < all.size())
    slope = state_->subjects.tangents(all).transpose().lazyProduct(slope).eval();
  if (!std::isfinite(value) || !slope.allFinite()) {
    value = -kInfinity;
    slope.setZero();
  }
  if (gradient != nullptr) std::copy_n(slope.data(), size(), gradient);
  return value;
}

Table PosteriorDensity::prior_information(const double* at) const {
  const Subjects& subjects = state_->subjects;
  const Vector usp = subjects.completed(at);
  const Matrix tangents = subjects.tangents(usp);
  Subjects::Expansions all;
  subjects.expand(usp, all);
  Matrix rows(size(), size());
  int row = 0;
  for (const int i : subjects.free())
    rows.row(row++) = all[i].gradient.transpose().lazyProduct(tangents) / state_->priors[i].scale;
  return to_table(rows.transpose().lazyProduct(rows));
}

Summary PosteriorDensity::summary(const double* usp) const {
  const FitState& fit = state_->fit;
  return summarise(*fit.model, fit.setting, fit.holds, state_->estimate_at(usp));
}

void PosteriorDensity::parameters(const double* usp, bool scaled, double* out) const {
  const Frame frame = scaled ? scaled_frame(state_->fit.frame()) : state_->fit.frame();
  const Duals result =
      state_->fit.model->parameters(frame, state_->theta_of(state_->variables_at(usp)));
  for (int i = 0; i < state_->size(); ++i) out[i] = result[i].value;
  for (const HeldParameter& hold : state_->fit.holds) {
    if (!scaled) out[hold.index()] = hold.held_value();
  }
}

void PosteriorDensity::pointwise_loglik(const double* usp, std::size_t count, double* out) const {
  if (fit().effects().lot) {
    throw std::invalid_argument(
        "The specimens of a lot are not independent, so they have no likelihoods of their own.");
  }
  std::vector<Vector> curves(count);
  for (std::size_t i = 0; i < count; ++i) curves[i] = state_->curve_at(usp + (i * size()));
  const auto& view = state_->fit.view;
  const Columns given = Access::of(state_->fit.data).columns();
  const Columns all = view ? view->coding->arranged(given, nullptr) : given;
  Sample one;
  Sample room;
  for (std::size_t row = 0; row < all.size; ++row) {
    Watch::checkpoint(count);
    Columns own{all.stress + row, all.cycles + row, all.failed + row, nullptr, 1};
    if (all.intact_at != nullptr) own.intact_at = all.intact_at + row;
    if (view) own.cells = {all.cells.of_row + row, all.cells.life_shifts, nullptr};
    one.assign(own, &state_->fit.frame());
    for (std::size_t i = 0; i < count; ++i) {
      out[(i * all.size) + row] = view ? state_->loglik_in(*own.cells.of_row, one, curves[i], room)
                                       : state_->loglik(one, curves[i]);
    }
  }
}

std::string PosteriorDensity::edge_near(const double* usp) const {
  const Box& box = state_->box;
  const Description& description = state_->fit.model->description();
  const Vector theta = state_->curve_at(usp);
  for (const Border& border : description.borders) {
    const int i = border.face.coordinate;
    const double edge = border.face.bound(box);
    if (border.pins < 0 && abs(theta[i] - edge) < kNear * box.scale(theta, i))
      return std::string(border.meaning);
  }
  if (description.falls && theta[0] < 2.0 * box.lower[0])
    return "life hardly falls as stress rises";
  return {};
}

void detail::subjects_at(const PosteriorDensity& density, const double* usp, double* out) {
  const Subjects& subjects = Access::state_of(density).subjects;
  Subjects::Expansions all;
  subjects.expand(subjects.completed(usp), all);
  for (const int i : subjects.free()) *out++ = all[i].value;
}

FullSummary detail::full_summary_at(const PosteriorDensity& density, const double* usp) {
  const FitState& fit = Access::of(density.fit());
  return summarise_in_full(fit, fit.setting, fit.holds, Access::state_of(density).estimate_at(usp));
}

int detail::RotatedDensity::evaluate(std::size_t size, const double* x, double* gradient,
                                     double* value, void* self) noexcept {
  const auto& [density, origin, axes] = *static_cast<const RotatedDensity*>(self);
  if (size != density.size() || size != origin.size() || size != axes.size()) return 1;
  std::array<double, kMaxSize> usp{}, slope;
  for (std::size_t i = 0; i < size; ++i) {
    if (axes[i].size() != size) return 1;
    usp[i] = origin[i];
    for (std::size_t j = 0; j < size; ++j) usp[i] += axes[i][j] * x[j];
  }
  *value = density(usp.data(), slope.data());
  for (std::size_t j = 0; j < size; ++j) {
    gradient[j] = 0.0;
    for (std::size_t i = 0; i < size; ++i) gradient[j] += axes[i][j] * slope[i];
  }
  return 0;
}

}  // namespace runout
