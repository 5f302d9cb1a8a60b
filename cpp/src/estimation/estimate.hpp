// What a search finds, and the verdict on it.
#pragma once

#include <string_view>

#include "estimation/objectives.hpp"
#include "estimation/runaway.hpp"

namespace runout::detail {

// A log-likelihood this much higher than another is clear of it.
inline constexpr double kClear = 2.0;

// Where a run ended.
struct Peak {
  // The limit whose coordinates `theta` is in; null for the model's own.
  const Limit* limit = nullptr;
  Vector theta;
  double loglik = -kInfinity;
  Vector multipliers;

  bool exists() const { return loglik > -kInfinity; }
  // The model whose coordinates `theta` is in.
  const Model& holder(const Model& full) const { return limit == nullptr ? full : *limit->model; }
  const Model& holder(const Model&& full) const = delete;
  Vector full_theta() const { return limit == nullptr ? theta : limit->embed(theta); }
};

// Only the highest are kept.
inline constexpr int kMostPeaks = 12;
using Peaks = ShortList<Peak, kMostPeaks>;

// Everything that the runs in one model found.
struct Findings {
  Peaks peaks;   // Stationary points, best first.
  Peak edge;     // The highest point on an edge of the domain.
  Peak stalled;  // The highest point at which a run gave up.

  // Of the best peak.
  double height() const { return peaks.empty() ? -kInfinity : peaks[0].loglik; }

  void clear() {
    peaks.clear();
    edge.loglik = stalled.loglik = -kInfinity;
  }
};

// Why there is no estimate.
enum class Trouble {
  none,
  too_few_failures,
  too_few_levels,
  no_scatter,
  not_falling,
  edge,
  flat,
  unattainable,  // No curve has the fixed values.
  stalled,
  failed_check,
  capped,        // The evaluations ran out.
  bad_start,     // A custom curve gives the data no chance at its starting values.
  flawed,        // The best typed curve is no S-N curve somewhere among the tests.
  moving_jumps,  // An effect on life, on a model whose likelihood jumps at each life.
};

struct Estimate {
  Trouble trouble = Trouble::none;
  Findings findings;  // With no trouble, the first peak is the estimate.
  Matrix covariance;  // Of that peak's coordinates.
  // The limiting case, with a parameter at zero, on which the estimate lies; or null.
  const Border* at_zero = nullptr;
  // The fatigue limit equals the stress of a runout, where the likelihood has a kink.
  bool on_kink = false;
  int flat_coordinate = -1;
  // Of a custom curve: what happens on the way to the edge among the findings, and what is wrong
  // with the best curve or, after a bad start, with the first.
  Runaway runaway;
  Flaw flaw;
  int evaluations = 0;

  const Peak& best() const { return findings.peaks[0]; }
  Status status() const;
};

// The first of the model's limits, or named edges of its domain, that `theta` lies on; or null.
const Limit* limit_at(const Model& model, const Box& box, const Vector& theta);
const Border* edge_at(const Model& model, const Box& box, const Vector& theta);

// The borders on which `theta` lies, and on which an estimate may.
ShortList<const Border*, kMaxSize> pinning(const Model& model, const Box& box, const Vector& theta);

// Whether `theta` is on an edge of the domain.
bool on_edge(const Model& model, const Box& box, const Vector& theta);

// The model's traditional parameters, as a formula in the coordinates of a peak, and their values.
Duals parameters_at(const Model& model, const Frame& frame, const Holds& holds, const Peak& peak,
                    const Duals& theta);
Vector parameters_at(const Model& model, const Frame& frame, const Holds& holds, const Peak& peak);

// Those of `holds` that still bind in a limit's coordinates, at a point that meets them all.
Holds holds_through(const Limit& limit, const Holds& holds, const Vector& theta);

// The findings that lie on a limit, as that relationship's own.
Findings within(const Limit& limit, const Findings& findings);

// What rules out an estimate before any search.
Trouble trouble_in(const Sample& sample, const Model& model, const Holds& holds);

enum class Checks { finite_differences, none };

// Picks the estimate among `findings`, polishes it, and checks it.
Estimate conclude(const Model& model, const Setting& setting, const Holds& holds,
                  const Findings& findings, Checks checks);

}  // namespace runout::detail
