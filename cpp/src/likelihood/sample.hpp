// Test results, laid out for the likelihood.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "math/pack.hpp"

namespace runout::detail {

// Coordinates tied to the data, in which no model sees the user's units:
//
//   s, for log stress, is 0 at the lowest stress with a failure and 1 at the highest stress;
//   u, for log cycles, is -1 at the shortest life with a failure and 0 at the longest.
struct Frame {
  double log_s_low = 0.0, span = 1.0;
  double log_n_high = 0.0, range = 1.0;
  // Of all specimens. USPs are those of the data divided by the largest values.
  double log_s_min = 0.0, log_s_max = 0.0, log_n_min = 0.0, log_n_max = 0.0;

  double log_n_low() const { return log_n_high - range; }
  double s(double stress) const { return (log(stress) - log_s_low) / span; }
  double u(double cycles) const { return (log(cycles) - log_n_high) / range; }
  double stress(double s) const { return exp(log_s_low + (s * span)); }
  double cycles(double u) const { return exp(log_n_high + (u * range)); }
};

// The Packs that the likelihood takes at a time.
inline constexpr std::size_t kBlock = 16;

// Specimens with one outcome. The last is repeated, with no weight, to fill whole Packs.
struct Group {
  std::vector<double> s, u, weight;
  std::size_t size = 0;
  double total_weight = 0.0;
  bool unweighted = true;

  std::size_t packs() const { return s.size() / Pack::kLanes; }
  // Calls visit(s, u, weight).
  template <class Visitor>
  void for_each_pack(const Visitor& visit) const {
    for (std::size_t i = 0; i < s.size(); i += Pack::kLanes)
      visit(Pack::load(&s[i]), Pack::load(&u[i]), Pack::load(&weight[i]));
  }
  // The sum of weight × log(value) over at most kBlock Packs, from Pack `first` on.
  Pack weighted_logs(std::size_t first, std::size_t count, const Pack* values) const;
};

// Borrowed columns of checked results. A null `weight` means 1.
struct Columns {
  const double* stress;
  const double* cycles;
  const std::uint8_t* failed;
  const double* weight;
  std::size_t size;
};

struct Sample {
  Frame frame;
  Group failures, runouts;
  // Turns the log-likelihood for the density of u into that for the density of cycles.
  double loglik_offset = 0.0;
  // The stresses with a failure, counted up to the most parameters that a curve has.
  int levels = 0;
  bool lives_differ = false;

  // How many failures differ. Counting stops at `enough`, which is at most kMaxSize.
  int distinct_failures(int enough) const;

  // Allocates only when it needs more room than it has had before. With `borrowed`, the sample is
  // laid out in another sample's frame, where that one's working coordinates keep their meaning.
  void assign(const Columns& columns, const Frame* borrowed = nullptr);
};

}  // namespace runout::detail
