// What the Python package needs of many fits, beyond batch.hpp. It includes no Eigen.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <variant>
#include <vector>

#include "simulation/full_summary.hpp"

namespace runout::detail {

// As summary_of, Simulation::refit and leave_each_out.
FullSummary full_summary_of(const Fit& fit);
std::vector<FullSummary> refit_in_full(const Simulation& simulation, std::uint64_t first,
                                       std::size_t count, const Workers& workers);
std::vector<FullSummary> leave_each_out_in_full(const Fit& fit, double* displacement,
                                                const Workers& workers);

using AnyRelationship = std::variant<Relationship, CustomRelationship>;

// The arguments of `fit`, but for the data.
struct Recipe {
  AnyRelationship relationship;
  Distribution distribution;
  FitOptions options;

  Fit fit(const Data& data) const;
};

// Hands the whole fit of each set to `visit`, on a worker's thread. A set whose covariates cannot
// tell the effects is not visited, and never stops the others.
void fit_each(const std::vector<Data>& sets, const Recipe& recipe,
              const std::function<void(std::size_t, const Fit&)>& visit, const Workers& workers);

struct SetIntervals {
  // It is no_maximum for a set that `fit_each` would not visit.
  Status status = Status::no_maximum;
  // One for each point. A set without an estimate has none.
  std::vector<Interval> intervals;
  // False if a strength is not unique, as in Fit::strength_is_unique.
  bool is_unique = true;
};

// Fit::life_intervals, strength_intervals or cdf_intervals.
using Along = std::vector<Interval> (Fit::*)(const std::vector<double>&, const std::vector<double>&,
                                             const IntervalOptions&) const;

// For each set, `fit`, Fit::at and then `along`, with the same results. The workers share out the
// sets, and their progress counts sets.
std::vector<SetIntervals> intervals_of_each(const std::vector<Data>& sets, const Recipe& recipe,
                                            const Conditions& at, Along along,
                                            const std::vector<double>& first,
                                            const std::vector<double>& second,
                                            const IntervalOptions& options);

}  // namespace runout::detail
