// The estimates and predictions of a Fit.
#include <cmath>
#include <utility>

#include "api/internals.hpp"
#include "api/jacobians.hpp"
#include "estimation/predictions.hpp"
#include "estimation/state.hpp"

namespace runout {

using namespace detail;

std::string Fit::relationship_name() const {
  return std::string(state_->model->description().name);
}
Relationship Fit::relationship() const { return state_->model->description().relationship; }
Distribution Fit::distribution() const { return state_->setting.distribution; }
std::optional<Distribution> Fit::limit_distribution() const {
  const auto& scatters = state_->model->description().scatters;
  return scatters ? std::optional(scatters->limit) : std::nullopt;
}
const Data& Fit::data() const { return state_->data; }
Status Fit::status() const { return state_->estimate.status(); }
bool Fit::has_estimate() const { return state_->estimate.trouble == Trouble::none; }

bool Fit::edge_is_higher() const {
  return has_estimate() &&
         state_->estimate.findings.edge.loglik > state_->estimate.best().loglik + 1e-3;
}

std::optional<Fit> Fit::limit() const {
  if (status() != Status::limit) return std::nullopt;
  const Peak& best = state_->estimate.best();
  FitState simpler = *state_;
  if (const Border* zero = std::exchange(simpler.estimate.at_zero, nullptr)) {
    simpler.holds.push_back({*state_->model, state_->frame(), zero->pins, 0.0});
    simpler.estimate.findings.clear();
    simpler.estimate.findings.peaks.push_back(best);
    return Access::make_fit(simpler);
  }
  simpler.model = best.limit->model;
  simpler.holds = holds_through(*best.limit, state_->holds, best.theta);
  // Where the limit has the same parameter, it is simply fixed there too.
  const Duals theta = variables(best.theta);
  const Duals own = simpler.model->parameters(state_->frame(), theta);
  for (HeldParameter& hold : simpler.holds) {
    if (!hold.is_of(*state_->model)) continue;
    const auto name = state_->model->description().parameters[hold.index()].name;
    for (int i = 0; i < simpler.model->size(); ++i) {
      if (simpler.model->description().parameters[i].name != name ||
          own[i].value != hold.parameter(theta).value)
        continue;
      hold = {*simpler.model, state_->frame(), i, hold.held_value()};
      break;
    }
  }
  simpler.estimate.findings = within(*best.limit, state_->estimate.findings);
  return Access::make_fit(simpler);
}

double Fit::loglik() const {
  return has_estimate() ? state_->estimate.best().loglik + state_->setting.sample->loglik_offset
                        : kNaN;
}

double Fit::loglik_scaled() const {
  const Sample& given = Access::of(data()).sample;
  return loglik() + (given.measured_weight * given.frame.log_n_max);
}

int Fit::free_parameters() const {
  return state_->model->size() - static_cast<int>(state_->holds.size());
}
double Fit::aic() const { return 2.0 * (free_parameters() - loglik()); }

double Fit::aicc() const {
  const double k = free_parameters();
  const double spare = state_->setting.sample->failures.total_weight - k - 1.0;
  return aic() + (spare > 0 ? 2.0 * k * (k + 1.0) / spare : kInfinity);
}

double Fit::bic() const {
  const Sample& sample = *state_->setting.sample;
  return (free_parameters() * log(sample.failures.total_weight + sample.runouts.total_weight)) -
         (2.0 * loglik());
}

double Fit::parameter(std::string_view name) const {
  return parameters()[parameter_index(*state_->model, name)];
}

double Fit::standard_error(std::string_view name) const {
  return standard_errors()[parameter_index(*state_->model, name)];
}

std::vector<std::string> Fit::parameter_names() const {
  const auto names = names_of(*state_->model);
  return {names.begin(), names.end()};
}

std::vector<double> Fit::parameters() const {
  return has_estimate() ? to_std(state_->parameters()) : std::vector(state_->model->size(), kNaN);
}

// The delta method. A fixed parameter has no variance. One that a limit or a border pins has NaN,
// since the usual theory says nothing of it.
Table Fit::covariance() const {
  const int size = state_->model->size();
  if (!has_estimate()) return to_table(Matrix::Constant(size, size, kNaN));
  return to_table(propagate(unscaled_jacobian(*state_), state_->estimate.covariance));
}

std::vector<double> Fit::standard_errors() const {
  const Table table = covariance();
  std::vector<double> result(table.size());
  for (std::size_t i = 0; i < table.size(); ++i) result[i] = sqrt(abs(table[i][i]));
  return result;
}

namespace {
Predictions predictions(const Fit& fit, double stress = 0.0) {
  Access::of(fit).require_bearable(stress);
  return {Access::of(fit).curve(), fit.distribution()};
}
}  // namespace

double Fit::life(double stress, double p) const {
  return predictions(*this, stress).life(stress, p);
}
double Fit::strength(double cycles, double p) const {
  return predictions(*this).strength(cycles, p);
}
bool Fit::strength_is_unique(double cycles, double p) const {
  return predictions(*this).crossing(cycles, p).unique;
}
double Fit::cdf(double stress, double cycles) const {
  return predictions(*this, stress).cdf(stress, cycles);
}
double Fit::pdf(double stress, double cycles) const {
  return predictions(*this, stress).pdf(stress, cycles);
}
double Fit::residual(double stress, double cycles) const {
  return predictions(*this, stress).residual(stress, cycles).z;
}

bool detail::turns_back(const Fit& fit, double p) {
  const FitState& state = Access::of(fit);
  Predictions curve = predictions(fit);
  // Without a condition, that of the first specimen stands for all.
  std::optional<Condition> first;
  if (const auto& view = state.view; view && !view->condition)
    first = view->coding->condition(view->coding->values_in_row(0));
  const Frame frame = first ? state.frame().at(&*first) : state.frame();
  curve.curve.frame = &frame;
  constexpr int kSteps = 64;
  double before = kInfinity;
  for (int i = 0; i <= kSteps && !state.model->description().falls; ++i) {
    const double log_stress = frame.log_s_min + ((frame.log_s_max - frame.log_s_min) * i / kSteps);
    const double life = curve.life(exp(log_stress), p);
    if (life > std::exchange(before, life) * (1.0 + 1e-9)) return true;
  }
  return false;
}

}  // namespace runout
