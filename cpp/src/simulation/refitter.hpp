// Fits one model to set after set, in one workspace.
#pragma once

#include "estimation/state.hpp"
#include "runout/batch.hpp"

namespace runout::detail {

Summary summarise(const Model& model, const Setting& setting, const Holds& holds,
                  const Estimate& estimate);

// Whether like data have one peak, which a climb from this estimate would find.
bool is_worth_starting_from(const Model& model, const Sample& sample, const Holds& holds,
                            const Estimate& estimate);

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
  Summary summary() const { return summarise(model_, setting_, holds_, estimate_); }

 private:
  bool climbs_to_sharp_peak(const Vector& start);

  const Model& model_;
  const FitState* start_;
  Vector custom_start_;
  Sample sample_;
  Setting setting_;
  Holds holds_;
  Estimate estimate_;
};

// The curve of a summary with an estimate. It points into `frame`. A summary cannot name a custom
// model, so that takes the model that was `fitted`.
Curve curve_of(const Summary& summary, Frame& frame, const Model* fitted = nullptr);

}  // namespace runout::detail
