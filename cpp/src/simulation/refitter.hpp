// Fits one model to set after set, in one workspace.
#pragma once

#include "estimation/search.hpp"
#include "simulation/simulator.hpp"
#include "simulation/summaries.hpp"

namespace runout::detail {

// Whether like data have one peak, which a climb from this estimate would find.
bool is_worth_starting_from(const Model& model, const Sample& sample, const Holds& holds,
                            const Estimate& estimate);

// The peaks of an estimate that may be the highest for like data. There are none if following
// them would leave doubt.
Peaks guide_from(const Model& model, const Estimate& estimate);

// Once it has seen its largest set, it allocates nothing.
class Refitter {
 public:
  // `start` is null, or a fit of the same model that outlives this.
  Refitter(const Model& model, Distribution distribution, const Holds& holds,
           const FitState* start);
  explicit Refitter(const FitState& fit)
      : Refitter(*fit.model, fit.setting.distribution, fit.holds, &fit) {}
  Refitter(const Refitter&) = delete;
  Refitter& operator=(const Refitter&) = delete;

  // Says whether the set has an estimate.
  bool fit(const Columns& columns);

  // Of the last set.
  const Setting& setting() const { return setting_; }
  const Holds& holds() const { return holds_; }
  const Estimate& estimate() const { return estimate_; }
  bool has_estimate() const { return estimate_.trouble == Trouble::none; }
  // These need an estimate. The curve lasts until the next set.
  Curve curve() const {
    return {&estimate_.best().holder(model_), &sample_.frame, estimate_.best().theta};
  }
  Vector parameters() const {
    return parameters_at(model_, sample_.frame, holds_, estimate_.best());
  }
  Summary summary() const { return summarise(model_, setting_, holds_, estimate_); }

 private:
  bool climbs_to_sharp_peak(const Vector& start);

  const Model& model_;
  const FitState* start_;
  Vector hint_;
  Sample sample_;
  Setting setting_;
  Holds holds_;
  Search search_;
  Estimate estimate_;
};

// Refits the model of `fit` to `count` simulated sets, from set `first` on. For the i-th of them it
// calls visit(i, the refitter, the set), on any of the workers' threads.
void refit_simulated(const FitState& fit, const Simulator& simulator, std::uint64_t first,
                     std::size_t count, const Workers& workers,
                     const std::function<void(std::size_t, const Refitter&, const Drawn&)>& visit);

}  // namespace runout::detail
