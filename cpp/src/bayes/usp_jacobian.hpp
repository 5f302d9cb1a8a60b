#pragma once

#include "estimation/state.hpp"

namespace runout::detail {

// The USPs, differentiated in the coordinates of the estimate. A row is NaN for one that has no
// standard error.
Matrix usp_jacobian(const FitState& fit);

}  // namespace runout::detail
