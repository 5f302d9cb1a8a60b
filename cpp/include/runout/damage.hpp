// Damage under a load history in blocks, each of some cycles at one stress.
//
// The fraction failing depends on stress and cycles through one normalised variable. A block
// begins at the cycles that give the value reached so far at its own stress, and adds its own.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace runout {

namespace detail {
class BlockCurves;
}

// `Fit::damage` makes one. Each query runs through the blocks once.
class Damage {
 public:
  // For the exponential model. In each block the cumulative hazard is intercept + slope log N,
  // with a positive slope. An intercept of -∞ marks a block that does no damage.
  static Damage of_lines(std::vector<double> intercept, std::vector<double> slope,
                         std::vector<double> cycles);

  // After each block.
  std::vector<double> fraction_failing() const;

  // What the history adds to the damage of `before` cycles at the stress of block `reference`, in
  // cycles at that stress, with every block `scale` times as long. It keeps its relative accuracy
  // however small it is, so that it can be integrated over any number of repeats.
  double gain(std::size_t reference, double before, double scale = 1.0) const;

 private:
  friend class Fit;
  Damage(std::shared_ptr<const detail::BlockCurves> curves, std::vector<double> cycles);

  std::shared_ptr<const detail::BlockCurves> curves_;
  std::vector<double> cycles_;
};

}  // namespace runout
