#include "runout/workspace.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "estimation/predictions.hpp"
#include "simulation/refitter.hpp"

namespace runout {

using namespace detail;

struct Workspace::State {
  State(std::size_t room, const Model& of, Distribution distribution,
        const WorkspaceOptions& options, Derivatives derivatives)
      : capacity(room),
        model(of),
        budget{options.max_evaluations},
        setting{&data.sample, distribution, derivatives, &budget},
        holds(holds_of(model, data.sample.frame, options.fit.fixed)),
        search(setting) {
    if (capacity == 0 || budget.most < 1)
      throw std::invalid_argument("Give a capacity and max_evaluations of at least 1.");
    for (auto* column : {&data.stress, &data.cycles, &data.weight}) column->reserve(capacity);
    data.failed.reserve(capacity);
    for (Group* group : {&data.sample.failures, &data.sample.runouts}) {
      for (auto* column : {&group->s, &group->u, &group->weight})
        column->reserve(capacity + Pack::kLanes);
    }
    // Every search uses the straight line, and a model allocates when it is first asked for.
    basquin();
    search.reserve(kCatalogue.size());
    forget();
  }

  void give_up(Trouble trouble) {
    Estimate none;  // Estimate() would zero all the room that it has.
    none.trouble = trouble;
    estimate = std::move(none);
  }

  void forget() {
    give_up(Trouble::too_few_failures);
    fitted = 0;
    last = Vector();
    has_one_peak = false;
  }

  // New specimens may move the frame, and the last estimate is then a rougher start.
  bool climbs_from_last() {
    if (!has_one_peak || trouble_in(data.sample, model, holds) != Trouble::none) return false;
    const Likelihood likelihood(model, setting);
    const Run run = maximise(problem_of(likelihood, holds), last);
    if (run.outcome != Outcome::converged || likelihood.box().touching(run.x) != 0) return false;
    Findings findings;
    findings.peaks.push_back({nullptr, run.x, run.value, run.multipliers});
    estimate = conclude(model, setting, holds, findings, Checks::finite_differences);
    return can_have_no_rival();
  }

  bool can_have_no_rival() const {
    if (model.description().is_concave)
      return holds.empty() && estimate.status() == Status::converged;
    return is_worth_starting_from(model, data.sample, holds, estimate);
  }

  void refit() {
    budget.asked = 0;
    fitted = data.stress.size();
    data.sample.assign(data.columns());
    // What stands if a caller's curve throws.
    estimate.trouble = Trouble::stalled;
    if (!climbs_from_last()) {
      search.restart(model, last);
      estimate = search.estimate(model, holds);
    }
    if (budget.is_overrun()) give_up(Trouble::capped);
    estimate.evaluations = budget.used();
    has_one_peak = can_have_no_rival();
    if (estimate.status() == Status::converged) last = estimate.best().theta;
  }

  std::size_t capacity;
  const Model& model;
  std::shared_ptr<const Model> owner;
  DataState data;
  Budget budget;
  Setting setting;
  Holds holds;
  Search search;
  // Of the first `fitted` specimens.
  Estimate estimate;
  std::size_t fitted = 0;
  // The last estimate that was off the limits, and whether climbing from it is search enough.
  Vector last;
  bool has_one_peak = false;
};

Workspace::Workspace(std::size_t capacity, Relationship relationship, Distribution distribution,
                     const WorkspaceOptions& options)
    : state_(std::make_unique<State>(
          capacity, model_of(relationship, distribution, options.fit.limit_distribution),
          distribution, options, options.fit.derivatives)) {}

// Its own derivatives are finite differences already.
Workspace::Workspace(std::size_t capacity, const CustomRelationship& relationship,
                     Distribution distribution, const WorkspaceOptions& options)
    : state_(std::make_unique<State>(capacity, *Access::of(relationship), distribution, options,
                                     Derivatives::exact)) {
  state_->owner = Access::of(relationship);
}

Workspace::Workspace(Workspace&&) noexcept = default;
Workspace& Workspace::operator=(Workspace&&) noexcept = default;
Workspace::~Workspace() = default;

void Workspace::add(double stress, double cycles, bool failed, double weight) {
  require_positive("stress", stress);
  require_positive("cycles", cycles);
  require_positive("weight", weight);
  if (size() == capacity()) {
    throw std::length_error("The workspace is full, with " + std::to_string(size()) +
                            " specimens: make one with a larger capacity.");
  }
  DataState& data = state_->data;
  data.stress.push_back(stress);
  data.cycles.push_back(cycles);
  data.failed.push_back(failed ? 1 : 0);
  data.weight.push_back(weight);
}

void Workspace::clear() {
  DataState& data = state_->data;
  for (auto* column : {&data.stress, &data.cycles, &data.weight}) column->clear();
  data.failed.clear();
  state_->forget();
}

std::size_t Workspace::size() const { return state_->data.stress.size(); }
std::size_t Workspace::capacity() const { return state_->capacity; }

Status Workspace::refit() {
  state_->refit();
  return status();
}

Status Workspace::status() const { return state_->estimate.status(); }
bool Workspace::has_estimate() const { return state_->estimate.trouble == Trouble::none; }
int Workspace::evaluations() const { return state_->estimate.evaluations; }

double Workspace::loglik() const {
  return has_estimate() ? state_->estimate.best().loglik + state_->data.sample.loglik_offset : kNaN;
}

double Workspace::parameter(std::string_view name) const {
  const State& state = *state_;
  const int index = parameter_index(state.model, name);
  if (!has_estimate()) return kNaN;
  const Frame& frame = state.data.sample.frame;
  return parameters_at(state.model, frame, state.holds, state.estimate.best())[index];
}

namespace {

template <class State>
Predictions predictions(const Workspace& workspace, const State& state) {
  if (!workspace.has_estimate()) throw FitError(workspace.to_fit().message());
  const Peak& best = state.estimate.best();
  return {{&best.holder(state.model), &state.data.sample.frame, best.theta},
          state.setting.distribution};
}

}  // namespace

double Workspace::life(double stress, double p) const {
  return predictions(*this, *state_).life(stress, p);
}
double Workspace::strength(double cycles, double p) const {
  return predictions(*this, *state_).strength(cycles, p);
}
double Workspace::cdf(double stress, double cycles) const {
  return predictions(*this, *state_).cdf(stress, cycles);
}

Fit Workspace::to_fit() const {
  const State& state = *state_;
  if (state.fitted == 0)
    throw FitError("Nothing has been fitted yet: add specimens, and call refit.");
  const auto fitted = [&](auto column) {
    column.resize(state.fitted);
    return column;
  };
  const Data data(fitted(state.data.stress), fitted(state.data.cycles), fitted(state.data.failed),
                  fitted(state.data.weight));
  const Setting setting{&Access::of(data).sample, state.setting.distribution,
                        state.setting.derivatives};
  Holds holds;
  for (const HeldParameter& hold : state.holds) holds.push_back(hold.in(setting.sample->frame));
  return Access::make_fit({data, &state.model, setting, holds, state.estimate,
                           Search(setting).life_rises(state.model), state.owner});
}

}  // namespace runout
