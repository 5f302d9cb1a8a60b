// A Summary with room for effects. It includes no Eigen.
#pragma once

#include <vector>

#include "runout/batch.hpp"

namespace runout::detail {

struct FullSummary {
  Summary summary;
  std::vector<double> parameters;
  // The frame, then the place of the estimate's limit or -1, then θ.
  std::vector<double> state;
};

}  // namespace runout::detail
