// How much wider the scatter may be at low stress than a model of constant scatter has it.
#pragma once

#include <vector>

#include "estimation/state.hpp"

namespace runout::detail {

// Ratios of the scatter at the lowest stress with a failure to that at the highest, other than 1.
std::vector<double> growths_to_allow_for(const FitState& fit);

}  // namespace runout::detail
