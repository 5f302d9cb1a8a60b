// The distribution of A + B at 1, where log A and log B are independent, and each normal or
// smallest extreme value. It is accurate in either tail, and for scales in any ratio, zero
// included.
#pragma once

#include "math/jet.hpp"
#include "runout/names.hpp"

namespace runout::detail {

// exp(location + scale x), for a standard x.
struct Summand {
  Distribution distribution;
  Pack location;
  double scale;
};

enum class SumEvent {
  below,    // P(A + B < 1).
  above,    // P(A + B > 1).
  density,  // How fast the latter rises with the location of B.
};

// The logarithm of the event's probability or density.
Pack log_chance(SumEvent event, const Summand& a, const Summand& b);
// The same, with its derivatives in the location and scale of A, and then in those of B.
DenseJet<Pack, 4> log_chance_jet(SumEvent event, const Summand& a, const Summand& b);

}  // namespace runout::detail
