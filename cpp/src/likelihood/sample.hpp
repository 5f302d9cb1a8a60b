// Test results, laid out for the likelihood.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "likelihood/condition.hpp"
#include "math/pack.hpp"

namespace runout::detail {

// Coordinates tied to the data, in which no model sees the user's units:
//
//   s, for log stress, is 0 at the lowest stress with a failure and 1 at the highest stress;
//   u, for log cycles, is -1 at the shortest life with a failure and 0 at the longest.
//
// With effects, s and u are those of the specimens once all are brought to one condition.
struct Frame {
  double log_s_low = 0.0, span = 1.0;
  double log_n_high = 0.0, range = 1.0;
  // Of all specimens. USPs are those of the data divided by the largest values.
  double log_s_min = 0.0, log_s_max = 0.0, log_n_min = 0.0, log_n_max = 0.0;
  // The u of the second-shortest distinct life with a failure.
  double u_second = 0.0;
  // With effects: the condition that its stresses and cycles are for, or null for the curve's own;
  // and the cells of the failures at s = 0 and at u = 0.
  const Condition* condition = nullptr;
  int low_cell = 0, high_cell = 0;

  // The same frame, for another condition or for none.
  Frame at(const Condition* other) const;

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
  // With inspections: how far before u each was last seen intact. It is 0 for a known life, and
  // infinite if the specimen was never seen intact. Otherwise this is empty.
  std::vector<double> width;
  std::size_t size = 0;
  double total_weight = 0.0;
  bool unweighted = true;
  // With effects, the specimens are in the order of their cells, so that a pass over those reads
  // memory in order. Cell c runs from starts[c] to starts[c + 1].
  std::vector<std::uint32_t> starts;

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

// For a model with effects. The specimens of a cell have the same covariates and lot.
struct Cells {
  const int* of_row;
  // For each cell, what to take off its log cycles. Its stresses are given already shifted.
  const std::vector<double>* life_shifts;
  const Condition* condition;
};

// Borrowed columns of checked results. A null `weight` means 1.
struct Columns {
  const double* stress;
  const double* cycles;
  const std::uint8_t* failed;
  const double* weight;
  std::size_t size;
  Cells cells = {};
  const double* intact_at = nullptr;

  // Whether a row is a failure that is known only between two inspections.
  bool is_inspected(std::size_t row) const {
    return intact_at != nullptr && failed[row] != 0 && intact_at[row] < cycles[row];
  }
};

// The u of an inspected failure is that at which it was found. The frame and the starts make do
// with that, and the likelihood takes the `parts`.
struct Sample {
  struct Parts;

  Frame frame;
  Group failures, runouts;
  // Turns the log-likelihood for the density of u into that for the density of cycles.
  double loglik_offset = 0.0;
  // The stresses with a failure, counted up to the most parameters that a curve has.
  int levels = 0;
  bool lives_differ = false;
  // The weight of the failures whose lives are known, and so have a density.
  double measured_weight = 0.0;

  bool is_inspected() const { return !failures.width.empty(); }
  // Only if it is inspected.
  const Parts& parts() const;
  // Makes room for so many specimens, inspected or not.
  void reserve(std::size_t size);

  // How many failures differ. Counting stops at `enough`, which is at most kMaxSize.
  int distinct_failures(int enough) const;

  // Allocates only when it needs more room than it has had before. With `borrowed`, the sample is
  // laid out in another sample's frame, where that one's working coordinates keep their meaning.
  void assign(const Columns& columns, const Frame* borrowed = nullptr);

  // Takes the groups of one cell of `whole`, with these amounts off s and u, and nothing else. Set
  // the frame first. Says whether the cell has a specimen.
  bool take(const Sample& whole, std::size_t cell, double s_shift, double u_shift);

 private:
  // Both need the frame. The first needs the failures in the order of their rows.
  void measure_inspections(const Columns& columns);
  void split();

  // Room for one, which is made when it is first needed.
  std::vector<Parts> parts_;
};

struct Sample::Parts {
  // The runouts and the known lives. An interval so narrow that a difference would lose its digits
  // counts as the life at its middle, and the sample's offset has its width.
  Sample exact;
  Group between;
};

inline const Sample::Parts& Sample::parts() const { return parts_[0]; }

}  // namespace runout::detail
