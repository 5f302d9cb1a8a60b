// Which of several fits a bound must allow for, and how.
//
// The relationship is treated as one more parameter of a profile likelihood: one whose AIC is g
// above the best has spent g of the z² that the confidence allows, and is bounded with the rest.
// A dozen specimens cannot tell the shape of the scatter, or whether it grows at low stress, so
// choosing those by fit would be a lottery. Each relationship is therefore bounded through one
// distribution, with the critical value that is the worst under each scatter that the data allow.
#pragma once

#include <vector>

#include "runout/fit.hpp"
#include "simulation/departure.hpp"

namespace runout::detail {

struct Contender {
  // The fit that is bounded, and the best of its relationship.
  Fit fit, best;
  double gap = 0.0;
  // What is left of the confidence.
  IntervalOptions options = {};
  std::vector<Departure> departures = {};
  // The fits of the same relationship that the departures stand for.
  std::vector<Fit> alternatives = {};
};

// The best comes first. `p` is the lowest fraction failing that matters. Throws FitError if the
// data support none of the fits.
std::vector<Contender> contenders_among(const std::vector<Fit>& fits, double p,
                                        const IntervalOptions& options);

// Whether the failures are enough to choose this model among others.
bool has_support(const Fit& fit);

}  // namespace runout::detail
