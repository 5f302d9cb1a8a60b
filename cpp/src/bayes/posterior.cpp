#include "runout/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimation/state.hpp"
#include "likelihood/scaling.hpp"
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
  Duals variables_at(const double* usp) const { return variables(vector_at(usp, size())); }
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

  // What prior i is on, to second order in the USPs.
  void subject_at(int i, const Vector& at, Expansion& out) const {
    const auto formula = [&](const Duals& usp) {
      const Dual g = subjects[i] == kUsp ? usp[i]
                     : subjects[i] == kSHigh
                         ? exp(fit.frame().log_s_max + usp[0] + exp(usp[1]))
                         : fit.model->parameters(fit.frame(), theta_of(usp))[subjects[i]];
      return priors[i].logarithm ? log(g) : g;
    };
    differentiate(formula, at, out);
  }

  // A prior on g in place of USP i has the density p(g) |∂g/∂usp_i|: the Jacobian is triangular.
  double add_priors(const Vector& usp, Vector& gradient) const {
    double total = 0.0;
    Expansion g;
    for (int i = 0; i < size(); ++i) {
      if (subjects[i] != kUsp) subject_at(i, usp, g);
      const auto [value, slope] = log_prior(priors[i], subjects[i] == kUsp ? usp[i] : g.value);
      total += value;
      if (subjects[i] == kUsp) {
        gradient[i] += slope;
      } else {
        total += log(abs(g.gradient[i]));
        gradient += (slope * g.gradient) + (g.hessian.col(i) / g.gradient[i]);
      }
    }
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
std::size_t PosteriorDensity::size() const { return state_->priors.size(); }

double PosteriorDensity::operator()(const double* usp, double* gradient) const {
  Vector slope = Vector::Zero(state_->size());
  double value = state_->log_density(vector_at(usp, size()), gradient != nullptr, slope);
  if (!std::isfinite(value) || !slope.allFinite()) {
    value = -kInfinity;
    slope.setZero();
  }
  if (gradient != nullptr) std::copy_n(slope.data(), size(), gradient);
  return value;
}

Table PosteriorDensity::prior_information(const double* at) const {
  const int count = state_->size();
  Expansion subject;
  Matrix rows(count, count);
  for (int i = 0; i < count; ++i) {
    state_->subject_at(i, vector_at(at, size()), subject);
    rows.row(i) = subject.gradient / state_->priors[i].scale;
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
  const Frame frame = scaled ? scaled_frame(state_->fit.frame()) : state_->fit.frame();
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
    Watch::checkpoint(count);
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
  std::array<double, kMaxSize> usp, slope;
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
