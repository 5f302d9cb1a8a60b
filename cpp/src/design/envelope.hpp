// The outermost bounds of the contenders: as a design curve, and as intervals. It needs no Eigen.
#pragma once

#include <vector>

#include "runout/design.hpp"

namespace runout::detail {

// Even a level design curve falls by this much on log-log axes, so that each stress has one life.
inline constexpr double kLeastDesignSlope = 1e-4;

// As those of a Fit, allowing for the choice among fits of one data set.
std::vector<Interval> life_intervals(const std::vector<Fit>& fits,
                                     const std::vector<double>& stress,
                                     const std::vector<double>& p, const IntervalOptions& options);
std::vector<Interval> strength_intervals(const std::vector<Fit>& fits,
                                         const std::vector<double>& cycles,
                                         const std::vector<double>& p,
                                         const IntervalOptions& options);
std::vector<Interval> cdf_intervals(const std::vector<Fit>& fits, const std::vector<double>& stress,
                                    const std::vector<double>& cycles,
                                    const IntervalOptions& options);

}  // namespace runout::detail
