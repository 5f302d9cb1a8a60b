// What damage accumulation needs to know of a model.
#pragma once

#include <cstddef>
#include <vector>

namespace runout::detail {

struct Normalised {
  double z;
  double slope;  // ∂z/∂log N
};

// The curves of life at the stresses of a history. The queries are those of Damage.
class BlockCurves {
 public:
  BlockCurves() = default;
  BlockCurves(const BlockCurves&) = delete;
  BlockCurves& operator=(const BlockCurves&) = delete;
  virtual ~BlockCurves() = default;

  virtual std::size_t size() const = 0;
  virtual std::vector<double> fractions_failing(const std::vector<double>& cycles) const = 0;
  virtual double gain(const std::vector<double>& cycles, std::size_t reference, double before,
                      double scale) const = 0;
};

// For each block, a normalised variable z that never falls as cycles rise. It is -∞ left of a
// vertical asymptote, and for ever at a stress that does no damage.
class NormalisedCurves : public BlockCurves {
 public:
  std::vector<double> fractions_failing(const std::vector<double>& cycles) const final;
  double gain(const std::vector<double>& cycles, std::size_t reference, double before,
              double scale) const final;

  virtual Normalised at(std::size_t block, double log_cycles) const = 0;
  // The inverse of `at`. It is +∞ where the block's stress never reaches z.
  virtual double log_life(std::size_t block, double z) const = 0;
  virtual double fraction_failing(double z) const = 0;
};

}  // namespace runout::detail
