// The lower bound of one model, as a falling polyline on log-log axes.
#pragma once

#include <vector>

#include "design/contenders.hpp"
#include "runout/design.hpp"

namespace runout::detail {

struct Trace {
  // It is empty, or has two points or more. It ends where the bound stops being of use.
  std::vector<DesignPoint> points;
  int without_estimate = 0;
};

Trace trace(const Contender& contender, double p);

}  // namespace runout::detail
