// Confidence intervals and profile likelihoods.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace runout {

// How to run many fits. The results do not depend on it.
struct Workers {
  int threads = 1;
  // Called on the caller's thread every few hundredths of a second, with the fits done and their
  // total. It may throw, to cancel the run.
  std::function<void(std::size_t, std::size_t)> progress;
};

enum class Side { both, lower, upper };

enum class Method {
  calibrated,  // The likelihood ratio, referred to its simulated distribution.
  likelihood,  // The likelihood ratio, referred to chi-square.
  wald,        // The estimate and its standard error.
  bootstrap,   // Percentiles of a parametric bootstrap.
};

struct IntervalOptions {
  double confidence = 0.95;
  Side side = Side::both;
  Method method = Method::calibrated;
  // For the simulated methods. By default, the test length is inferred from the data.
  int replicates = 2000;
  std::optional<double> runout_at;
  std::uint64_t seed = 0;
  Workers workers;
};

enum class Bound {
  found,
  open,       // The other side of a one-sided interval.
  unbounded,  // The data do not bound this end: it is the end of the quantity's range.
  edge,       // Reached on an edge of the model's domain, so it depends on where that edge is.
  unknown,    // It could not be computed, and is NaN.
};

struct Interval {
  double estimate, lower, upper;
  // The point lies outside the tested stresses or lives.
  bool extrapolated = false;
  Bound lower_flag = Bound::found, upper_flag = Bound::found;
  // Monte Carlo standard errors of the ends, or 0.
  double lower_error = 0.0, upper_error = 0.0;
  // The simulated sets that had no estimate, and so took no part.
  int without_estimate = 0;
};

// A parameter or a USP, and the values at which to hold it.
struct ProfileAxis {
  std::string name;
  std::vector<double> values;
};

}  // namespace runout
