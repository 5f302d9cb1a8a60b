// What a design curve says of itself. It needs no Eigen.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runout/design.hpp"

namespace runout::detail {

// One sentence, with what would help.
std::string why_no_design(const std::vector<Fit>& fits);
std::string why_no_strength_beyond(double cycles);

// Why bounds on these data are not calibrated by simulation, as a clause; or nothing if they are.
std::optional<std::string> why_not_calibrated(const Data& data);

// What rests on the curve's reach and on the tail of the distribution, whatever gave the bounds.
// `best` is the fit that gives the estimates.
std::vector<std::string> doubts_of_reach(const DesignCurve& curve, const Fit& best, double p);

// What rests on the models: `fits` were given, and the curve allows for some of them.
std::vector<std::string> doubts_of_choice(const DesignCurve& curve, const std::vector<Fit>& fits,
                                          double p);

}  // namespace runout::detail
