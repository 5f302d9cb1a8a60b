// What the Python package needs of a posterior's points. It includes no Eigen.
#pragma once

#include "runout/posterior.hpp"
#include "simulation/full_summary.hpp"

namespace runout::detail {

// What each prior that holds nothing is on, or its logarithm if the distribution is of that.
void subjects_at(const PosteriorDensity& density, const double* usp, double* out);

FullSummary full_summary_at(const PosteriorDensity& density, const double* usp);

}  // namespace runout::detail
