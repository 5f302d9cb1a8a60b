// What damage accumulation needs to know of a model.
#pragma once

#include <cstddef>

namespace runout::detail {

struct Normalised {
  double z;
  double slope;  // ∂z/∂log N
};

// For each block of a history, a normalised variable z that never falls as cycles rise. It is -∞
// left of a vertical asymptote, and for ever at a stress that does no damage.
class BlockCurves {
 public:
  BlockCurves() = default;
  BlockCurves(const BlockCurves&) = delete;
  BlockCurves& operator=(const BlockCurves&) = delete;
  virtual ~BlockCurves() = default;

  virtual std::size_t size() const = 0;
  virtual Normalised at(std::size_t block, double log_cycles) const = 0;
  // The inverse of `at`. It is +∞ where the block's stress never reaches z.
  virtual double log_life(std::size_t block, double z) const = 0;
  virtual double fraction_failing(double z) const = 0;
};

}  // namespace runout::detail
