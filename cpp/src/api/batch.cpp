#include "runout/batch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "api/many.hpp"
#include "estimation/predictions.hpp"
#include "simulation/lines.hpp"
#include "simulation/refitter.hpp"
#include "simulation/threads.hpp"

namespace runout {
namespace {

using namespace detail;

template <class Prediction>
double predict(const Summary& summary, const Prediction& prediction,
               const Model* custom = nullptr) {
  if (std::isnan(summary.loglik)) return kNaN;
  Frame frame;
  return prediction(Predictions{curve_of(summary, frame, custom), summary.distribution});
}

void check_layout(const Batch& batch, const Summary* out) {
  if (batch.sets == 0) return;
  if (batch.stress.values == nullptr || batch.cycles.values == nullptr ||
      batch.failed.values == nullptr || batch.starts == nullptr || out == nullptr)
    throw DataError("A batch needs stress, cycles, failed and starts, and room for its summaries.");
  for (std::size_t i = 0; i < batch.sets; ++i) {
    if (batch.starts[i] < 0 || batch.starts[i + 1] <= batch.starts[i])
      throw DataError("Set " + std::to_string(i + 1) + " has no rows: starts must rise from 0.");
  }
}

std::string place_in_batch(std::size_t row, std::size_t set) {
  return " in row " + std::to_string(row + 1) + " of set " + std::to_string(set + 1);
}

void check_values(const char* name, const double* values, std::size_t size, std::size_t set) {
  if (values == nullptr) return;
  // NaN or infinity spoils the sum. Whole Packs that pass are spared the slow look at each value.
  Pack least = 1.0, total = 0.0;
  std::size_t i = 0;
  for (; i + Pack::kLanes <= size; i += Pack::kLanes) {
    least = smaller(least, Pack::load(values + i));
    total = total + Pack::load(values + i);
  }
  if (!(smallest(least) > 0 && sum(total) < kInfinity)) i = 0;
  for (; i < size; ++i) {
    if (values[i] > 0 && values[i] < kInfinity) continue;
    require_positive((name + place_in_batch(i, set)).c_str(), values[i]);
  }
}

// Once for all, as far as each longer set reaches.
void check_shared(const Batch& batch) {
  for (std::size_t i = 0, checked = 0; i < batch.sets; ++i) {
    const auto size = static_cast<std::size_t>(batch.starts[i + 1] - batch.starts[i]);
    if (size <= checked) continue;
    if (batch.stress.shared) check_values("stress", batch.stress.values, size, i);
    if (batch.weight.shared) check_values("weight", batch.weight.values, size, i);
    checked = size;
  }
}

Columns set_of(const Batch& batch, std::size_t i) {
  const auto rows = [&](const auto& column) {
    return column.shared || column.values == nullptr ? column.values
                                                     : column.values + batch.starts[i];
  };
  Columns set{rows(batch.stress), rows(batch.cycles), rows(batch.failed), rows(batch.weight),
              static_cast<std::size_t>(batch.starts[i + 1] - batch.starts[i])};
  if (!batch.stress.shared) check_values("stress", set.stress, set.size, i);
  check_values("cycles", set.cycles, set.size, i);
  if (!batch.weight.shared) check_values("weight", set.weight, set.size, i);
  set.intact_at = rows(batch.intact_at);
  for (std::size_t k = 0; set.intact_at != nullptr && k < set.size; ++k) {
    if (set.intact_at[k] < 0 || set.intact_at[k] > set.cycles[k])
      require_intact_by(place_in_batch(k, i), set.intact_at[k], set.cycles[k]);
  }
  return set;
}

// The rows of the data with one specimen fewer in row `i`, written to `room`.
Columns without_one(const DataState& data, std::size_t i, DataState& room) {
  room.stress = data.stress;
  room.cycles = data.cycles;
  room.failed = data.failed;
  room.weight = data.weight;
  room.intact_at = data.intact_at;
  Columns columns = room.columns();
  if (--room.weight[i] <= 0) {
    --columns.size;
    for (auto* column : {&room.stress, &room.cycles, &room.weight}) (*column)[i] = column->back();
    room.failed[i] = room.failed.back();
    if (!room.intact_at.empty()) room.intact_at[i] = room.intact_at.back();
  }
  return columns;
}

void fit_lines(std::size_t sets, const std::function<Columns(std::size_t)>& set,
               Distribution distribution, Summary* out, const Workers& workers) {
  constexpr std::size_t kSets = LineFitter::kSets;
  Workers of_groups{workers.threads, {}};
  if (workers.progress) {
    of_groups.progress = [&](std::size_t done, std::size_t /*groups*/) {
      workers.progress(std::min(done * kSets, sets), sets);
    };
  }
  in_parallel((sets + kSets - 1) / kSets, of_groups, [&] {
    return [&, lines = LineFitter(distribution), group = std::array<Columns, kSets>(),
            refitter = Refitter(basquin(), distribution, {}, nullptr)](std::size_t i) mutable {
      const std::size_t first = i * kSets;
      const std::size_t count = std::min(kSets, sets - first);
      for (std::size_t k = 0; k < count; ++k) group[k] = set(first + k);
      const auto done = lines.fit(group.data(), count, out + first);
      for (std::size_t k = 0; k < count; ++k) {
        if (done[k]) continue;
        refitter.fit(group[k]);
        out[first + k] = refitter.summary();
      }
    };
  });
}

void summarise_each(std::size_t sets, const std::function<Columns(std::size_t)>& set,
                    const Model& model, Distribution distribution, Summary* out,
                    const BatchOptions& options) {
  const FitState* start = options.start ? &Access::of(*options.start) : nullptr;
  const Description& wanted = model.description();
  if (start != nullptr && (start->model->description().relationship != wanted.relationship ||
                           (!wanted.has_line && start->model != &model &&
                            !wanted.typed.is_same_curve(start->model->description().typed)))) {
    throw std::invalid_argument("start is a " + std::string(start->model->description().name) +
                                " fit: give one of " + std::string(wanted.name) +
                                ", or leave it out.");
  }
  if (start != nullptr && start->view)
    throw std::invalid_argument("start has effects, and fit_many takes none: leave it out.");
  if (&model == &basquin()) return fit_lines(sets, set, distribution, out, options.workers);
  // The start of a typed curve is in the coordinates of its own fit.
  std::shared_ptr<const Model> suited;
  if (wanted.typed.exists() && start != nullptr) {
    suited = start->owner;
  } else if (wanted.typed.exists() && sets > 0) {
    Sample first;
    first.assign(set(0));
    suited = model.decorrelated(first.frame);
  }
  in_parallel(sets, options.workers, [&] {
    return [&, refitter = Refitter(suited ? *suited : model, distribution, {}, start)](
               std::size_t i) mutable {
      refitter.fit(set(i));
      out[i] = refitter.summary();
    };
  });
}

void fit_batch(const Batch& batch, const Model& model, Distribution distribution, Summary* out,
               const BatchOptions& options) {
  check_layout(batch, out);
  check_shared(batch);
  const auto set = [&](std::size_t i) { return set_of(batch, i); };
  summarise_each(batch.sets, set, model, distribution, out, options);
}

std::vector<Summary> fit_sets(const std::vector<Data>& sets, const Model& model,
                              Distribution distribution, const BatchOptions& options) {
  std::vector<Summary> out(sets.size());
  const auto set = [&](std::size_t i) { return Access::of(sets[i]).columns(); };
  summarise_each(sets.size(), set, model, distribution, out.data(), options);
  return out;
}

void add_costs(const Drawn& set, Summary& out) {
  out.runout_share = static_cast<double>(std::count(set.failed.begin(), set.failed.end(), 0)) /
                     static_cast<double>(set.failed.size());
  out.total_cycles = std::accumulate(set.cycles.begin(), set.cycles.end(), 0.0);
}

FullSummary in_full(const Fit& fit, const Refitter& refitter) {
  return summarise_in_full(Access::of(fit), refitter.setting(), refitter.holds(),
                           refitter.estimate());
}

void refit_without_each(const Fit& fit, double* displacement, const Workers& workers,
                        const std::function<void(std::size_t, const Refitter&)>& record) {
  const FitState& state = Access::of(fit);
  const DataState& data = Access::of(fit.data());
  state.require_estimate();
  const Columns whole =
      state.view ? state.view->coding->arranged(data.columns(), nullptr) : data.columns();
  in_parallel(fit.data().size(), workers, [&] {
    return [&, refitter = Refitter(state), room = DataState(), cells = std::vector<int>(),
            all = Sample()](std::size_t i) mutable {
      Columns fewer = without_one(data, i, room);
      if (state.view) {
        room.stress.assign(whole.stress, whole.stress + whole.size);
        cells.assign(whole.cells.of_row, whole.cells.of_row + whole.size);
        if (fewer.size < whole.size) {
          room.stress[i] = room.stress.back();
          cells[i] = cells.back();
        }
        fewer.cells = {cells.data(), whole.cells.life_shifts, nullptr};
      }
      const bool estimated = refitter.fit(fewer);
      record(i, refitter);
      displacement[i] = kNaN;
      if (!estimated) return;
      const Curve curve = refitter.curve();
      all.assign(whole, curve.frame);
      const double fall = fit.loglik() - curve.model->loglik(all, fit.distribution(), curve.theta) -
                          all.loglik_offset;
      // NaN means that the refit gives the missing failure no chance at all.
      displacement[i] = std::isnan(fall) ? kInfinity : 2.0 * std::max(fall, 0.0);
    };
  });
}

}  // namespace

double Summary::life(double stress, double p) const {
  return predict(*this, [&](const Predictions& f) { return f.life(stress, p); });
}
double Summary::strength(double cycles, double p) const {
  return predict(*this, [&](const Predictions& f) { return f.strength(cycles, p); });
}
double Summary::cdf(double stress, double cycles) const {
  return predict(*this, [&](const Predictions& f) { return f.cdf(stress, cycles); });
}

double CustomRelationship::life(const Summary& summary, double stress, double p) const {
  return predict(summary, [&](const Predictions& f) { return f.life(stress, p); }, model_.get());
}
double CustomRelationship::strength(const Summary& summary, double cycles, double p) const {
  return predict(
      summary, [&](const Predictions& f) { return f.strength(cycles, p); }, model_.get());
}
double CustomRelationship::cdf(const Summary& summary, double stress, double cycles) const {
  return predict(
      summary, [&](const Predictions& f) { return f.cdf(stress, cycles); }, model_.get());
}

Summary summary_of(const Fit& fit) {
  const FitState& state = Access::of(fit);
  return summarise(*state.model, state.setting, state.holds, state.estimate);
}

FullSummary detail::full_summary_of(const Fit& fit) {
  const FitState& state = Access::of(fit);
  return summarise_in_full(state, state.setting, state.holds, state.estimate);
}

void fit_many(const Batch& batch, Relationship relationship, Distribution distribution,
              Summary* out, const BatchOptions& options) {
  fit_batch(batch, model_of(relationship, distribution, options.limit_distribution), distribution,
            out, options);
}

std::vector<Summary> fit_many(const std::vector<Data>& sets, Relationship relationship,
                              Distribution distribution, const BatchOptions& options) {
  return fit_sets(sets, model_of(relationship, distribution, options.limit_distribution),
                  distribution, options);
}

void fit_many(const Batch& batch, const CustomRelationship& relationship, Distribution distribution,
              Summary* out, const BatchOptions& options) {
  fit_batch(batch, *Access::of(relationship), distribution, out, options);
}

std::vector<Summary> fit_many(const std::vector<Data>& sets, const CustomRelationship& relationship,
                              Distribution distribution, const BatchOptions& options) {
  return fit_sets(sets, *Access::of(relationship), distribution, options);
}

Simulation::Simulation(Fit fit, const Plan& plan)
    : fit_(std::move(fit)),
      simulator_(std::make_shared<Simulator>(Access::of(fit_), Access::of(fit_).curve(), plan)) {}

const std::vector<double>& Simulation::stress() const { return simulator_->stress(); }

const std::vector<std::size_t>& Simulation::rows() const { return simulator_->rows(); }

void Simulation::draw(std::uint64_t index, double* cycles, std::uint8_t* failed, double* weight,
                      double* intact_at) const {
  if (simulator_->is_inspected() && intact_at == nullptr) {
    throw std::invalid_argument(
        "These tests are inspected, so their cycles are no lives: give room for intact_at too.");
  }
  simulator_->draw(index, cycles, failed, weight, intact_at);
  if (!simulator_->is_inspected() && intact_at != nullptr)
    std::copy_n(cycles, stress().size(), intact_at);
}

void Simulation::refit(std::uint64_t first, std::size_t count, Summary* out,
                       const Workers& workers) const {
  const auto record = [&](std::size_t i, const Refitter& refitter, const Drawn& room) {
    add_costs(room, out[i] = refitter.summary());
  };
  refit_simulated(Access::of(fit_), *simulator_, first, count, workers, record);
}

std::vector<FullSummary> detail::refit_in_full(const Simulation& simulation, std::uint64_t first,
                                               std::size_t count, const Workers& workers) {
  const Fit& fit = Access::fit_of(simulation);
  std::vector<FullSummary> out(count);
  const auto record = [&](std::size_t i, const Refitter& refitter, const Drawn& room) {
    add_costs(room, (out[i] = in_full(fit, refitter)).summary);
  };
  refit_simulated(Access::of(fit), Access::simulator_of(simulation), first, count, workers, record);
  return out;
}

void leave_each_out(const Fit& fit, Summary* out, double* displacement, const Workers& workers) {
  refit_without_each(fit, displacement, workers,
                     [&](std::size_t i, const Refitter& refitter) { out[i] = refitter.summary(); });
}

std::vector<FullSummary> detail::leave_each_out_in_full(const Fit& fit, double* displacement,
                                                        const Workers& workers) {
  std::vector<FullSummary> out(fit.data().size());
  refit_without_each(fit, displacement, workers, [&](std::size_t i, const Refitter& refitter) {
    out[i] = in_full(fit, refitter);
  });
  return out;
}

}  // namespace runout
