// Estimates as plain numbers, and the curves that those stand for.
#pragma once

#include "estimation/predictions.hpp"
#include "estimation/state.hpp"
#include "simulation/full_summary.hpp"

namespace runout::detail {

Summary summarise(const Model& model, const Setting& setting, const Holds& holds,
                  const Estimate& estimate);

// The same for an estimate of Basquin's line itself, with the log-likelihood of the cycles.
Summary summarise_line(Distribution distribution, const Frame& frame,
                       const std::array<double, kLineSize>& theta, double loglik);

// The curve of a summary with an estimate. It points into `frame`. That of a custom relationship
// needs its model.
Curve curve_of(const Summary& summary, Frame& frame, const Model* custom);

// Of the model of `fit`, for the sample and the holds of a refit or of `fit` itself.
FullSummary summarise_in_full(const FitState& fit, const Setting& setting, const Holds& holds,
                              const Estimate& estimate);

double predict_for(const Fit& fit, const FullSummary& full,
                   double (Predictions::*prediction)(double, double) const, double first,
                   double second);

// The parameters of the curve without effects that is this one in the condition of `fit`, for a
// typical lot. They leave out how Goodman's and Gerber's rules bend the axis of stress.
std::vector<double> plain_parameters(const FullSummary& summary, const Fit& fit);

}  // namespace runout::detail
