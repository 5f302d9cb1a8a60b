// How much wider the scatter may be at low stress than a model of constant scatter has it.
#pragma once

#include <vector>
#include <cstdlib>

#include "estimation/state.hpp"

namespace runout::detail {

inline double tune(const char* name, double usual) { const char* v = std::getenv(name); return v ? std::atof(v) : usual; }

// Ratios of the scatter at the lowest stress with a failure to that at the highest, other than 1.
std::vector<double> growths_to_allow_for(const FitState& fit);

}  // namespace runout::detail
