#include "runout/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimation/state.hpp"
#include "simulation/refitter.hpp"

namespace runout {
namespace {

using namespace detail;

// What a prior is on, if not the traditional parameter with that index.
constexpr int kUsp = -1;
constexpr int kSHigh = -2;

// A point is near an edge within this share of the optimiser's stride.
constexpr double kNear = 0.25;

int subject_of(const Prior& prior, const Description& description) {
  if (prior.of.empty()) return kUsp;
  if (prior.of == "s_high" && description.usps[1] == "log_delta_s_high_s_low") return kSHigh;
  for (std::size_t i = 0; i < description.parameters.size(); ++i) {
    if (description.parameters[i].name == prior.of) return static_cast<int>(i);
  }
  throw std::invalid_argument(std::string(description.name) + " has no " + prior.of +
                              " to put a prior on.");
}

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
  std::vector<int> subjects;
  bool needs_parameters = false;
  // The optimiser's box, and the domain: that box, open towards each limit.
  Box box, domain;

  State(Fit given, const std::vector<Prior>& each)
      : owner(std::move(given)),
        fit(Access::of(owner)),
        priors(each),
        box(fit.model->box(fit.frame())),
        domain(box) {
    fit.require_estimate();
    if (!fit.holds.empty()) throw std::invalid_argument("Give a fit with no fixed parameter.");
    if (static_cast<int>(priors.size()) != size())
      throw std::invalid_argument("Give one prior for each USP, in the order of usp_names.");
    for (const Prior& prior : priors) {
      const bool sound = std::isfinite(prior.location) && prior.scale > 0 && prior.dof > 0;
      if (!sound)
        throw std::invalid_argument(
            "A prior needs a finite location, and a positive scale and dof.");
      if (prior.logarithm && prior.of.empty())
        throw std::invalid_argument("A USP may be negative, so it has no logarithm.");
      subjects.push_back(subject_of(prior, fit.model->description()));
      needs_parameters = needs_parameters || subjects.back() >= 0;
    }
    for (const Limit& limit : fit.model->description().limits) {
      if (limit.face.side == Face::lower) {
        domain.lower[limit.face.coordinate] = -kInfinity;
      } else {
        domain.upper[limit.face.coordinate] = kInfinity;
      }
    }
  }

  int size() const { return fit.model->size(); }
  Duals variables_at(const double* usp) const {
    return variables(Eigen::Map<const Eigen::VectorXd>(usp, size()));
  }
  Duals theta_of(const Duals& usp) const {
    return fit.model->from_usp(fit.frame(), fit.setting.distribution, usp);
  }
  // Where the box stops just short of a limit, the curve beyond is that on its face.
  Vector curve_at(const double* usp) const {
    return box.clamp(values(theta_of(variables_at(usp)), size()));
  }
  double loglik(const Sample& sample, const Vector& theta) const {
    return fit.model->loglik(sample, fit.setting.distribution, theta) + sample.loglik_offset;
  }

  // What each prior is on, as a function of the USPs.
  Duals subjects_at(const Duals& usp, const Duals& theta) const {
    Duals result = usp;
    const Duals parameters = needs_parameters ? fit.model->parameters(fit.frame(), theta) : usp;
    for (int i = 0; i < size(); ++i) {
      if (subjects[i] >= 0) result[i] = parameters[subjects[i]];
      if (subjects[i] == kSHigh) result[i] = exp(fit.frame().log_s_max + usp[0] + exp(usp[1]));
      if (priors[i].logarithm) result[i] = log(result[i]);
    }
    return result;
  }

  // A prior on g in place of USP i has the density p(g) |∂g/∂usp_i|: the Jacobian is triangular.
  double add_priors(const Duals& usp, const Duals& theta, Vector& gradient) const {
    const Duals subject = subjects_at(usp, theta);
    double total = 0.0;
    for (int i = 0; i < size(); ++i) {
      const Dual& g = subject[i];
      const auto [value, slope] = log_prior(priors[i], g.value);
      total += value + (subjects[i] == kUsp ? 0.0 : log(abs(g.gradient[i])));
      for (int j = 0; j < size(); ++j)
        gradient[j] += (slope * g.gradient[j]) + (g.hessian[jet::pair(i, j)] / g.gradient[i]);
    }
    return total;
  }

  double log_density(const double* at, bool differentiate, Vector& gradient) const {
    const Duals usp = variables_at(at);
    const Duals theta = theta_of(usp);
    const Vector point = values(theta, size());
    if (!point.allFinite() || point != domain.clamp(point)) return -kInfinity;
    const Vector inside = box.clamp(point);
    const Sample& sample = *fit.setting.sample;
    const double prior = add_priors(usp, theta, gradient);
    if (!differentiate) return prior + loglik(sample, inside);

    Expansion local;
    fit.model->loglik(sample, fit.setting.distribution, inside, local);
    for (int k = 0; k < size(); ++k) {
      if (inside[k] != point[k]) continue;
      for (int j = 0; j < size(); ++j) gradient[j] += local.gradient[k] * theta[k].gradient[j];
    }
    return prior + local.value + sample.loglik_offset;
  }
};

PosteriorDensity::PosteriorDensity(Fit fit, const std::vector<Prior>& priors)
    : state_(std::make_shared<const State>(std::move(fit), priors)) {}

const Fit& PosteriorDensity::fit() const { return state_->owner; }
std::size_t PosteriorDensity::size() const { return state_->priors.size(); }

double PosteriorDensity::operator()(const double* usp, double* gradient) const {
  Vector slope = Vector::Zero(state_->size());
  double value = state_->log_density(usp, gradient != nullptr, slope);
  if (!std::isfinite(value) || !slope.allFinite()) {
    value = -kInfinity;
    slope.setZero();
  }
  if (gradient != nullptr) std::copy_n(slope.data(), size(), gradient);
  return value;
}

Table PosteriorDensity::prior_information(const double* at) const {
  const int count = state_->size();
  const Duals usp = state_->variables_at(at);
  const Duals subject = state_->subjects_at(usp, state_->theta_of(usp));
  Matrix rows(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) rows(i, j) = subject[i].gradient[j] / state_->priors[i].scale;
  }
  return to_table(rows.transpose().lazyProduct(rows));
}

Summary PosteriorDensity::summary(const double* usp) const {
  const FitState& fit = state_->fit;
  Peak peak;
  peak.theta = state_->curve_at(usp);
  peak.loglik = fit.model->loglik(*fit.setting.sample, fit.setting.distribution, peak.theta);
  Estimate estimate;
  estimate.findings.peaks.push_back(peak);
  return summarise(*fit.model, fit.setting, fit.holds, estimate);
}

void PosteriorDensity::parameters(const double* usp, bool scaled, double* out) const {
  Frame frame = state_->fit.frame();
  if (scaled) {
    for (double* each : {&frame.log_s_low, &frame.log_s_min, &frame.log_s_max})
      *each -= frame.log_s_max;
    for (double* each : {&frame.log_n_high, &frame.log_n_min, &frame.log_n_max})
      *each -= frame.log_n_max;
  }
  const Duals result =
      state_->fit.model->parameters(frame, state_->theta_of(state_->variables_at(usp)));
  for (std::size_t i = 0; i < size(); ++i) out[i] = result[i].value;
}

void PosteriorDensity::pointwise_loglik(const double* usp, std::size_t count, double* out) const {
  std::vector<Vector> curves(count);
  for (std::size_t i = 0; i < count; ++i) curves[i] = state_->curve_at(usp + (i * size()));
  const Columns all = Access::of(state_->fit.data).columns();
  Sample one;
  for (std::size_t row = 0; row < all.size; ++row) {
    one.assign({all.stress + row, all.cycles + row, all.failed + row, nullptr, 1},
               &state_->fit.frame());
    for (std::size_t i = 0; i < count; ++i)
      out[(i * all.size) + row] = state_->loglik(one, curves[i]);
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

int detail::RotatedDensity::evaluate(std::size_t size, const double* x, double* gradient,
                                     double* value, void* self) noexcept {
  const auto& [density, origin, axes] = *static_cast<const RotatedDensity*>(self);
  if (size != density.size() || size != origin.size() || size != axes.size()) return 1;
  std::array<double, kMaxSize> usp{};
  std::array<double, kMaxSize> slope{};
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
