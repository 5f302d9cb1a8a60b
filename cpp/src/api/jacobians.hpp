#pragma once

#include "estimation/state.hpp"

namespace runout::detail {

// The traditional parameters, differentiated in the coordinates of the estimate. The row of a fixed
// one is zero. That of one pinned by a limit or a border is NaN.
Matrix unscaled_jacobian(const FitState& fit);

}  // namespace runout::detail
