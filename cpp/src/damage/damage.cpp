// Carries the normalised variable from block to block.
#include "runout/damage.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "damage/block_curves.hpp"
#include "runout/data.hpp"

namespace runout {
namespace {

using detail::NormalisedCurves;

// Below this step in log N, the midpoint rule is more accurate than a difference of two z.
constexpr double kSmallStep = 1e-4;
constexpr double kLogLongestLife = 700.0;

bool is_small(double step, double rise, double z) {
  return step < kSmallStep && rise < kSmallStep * (1.0 + std::abs(z));
}

// The damage so far, as a start and a change, so that the least of changes is not rounded away.
class State {
 public:
  State(const NormalisedCurves& curves, std::size_t reference, double before)
      : curves_(curves),
        reference_(reference),
        before_(before),
        start_(before > 0 ? curves.at(reference, std::log(before)).z : -HUGE_VAL),
        base_(start_) {}

  double z() const { return base_ + rise_; }

  void add(std::size_t block, double cycles) {
    if (cycles == 0.0 || z() == HUGE_VAL) return;
    if (z() == -HUGE_VAL) {
      add_left_of_asymptote(block, cycles);
      return;
    }
    const double from = curves_.log_life(block, z());
    // The damage is already beyond what this stress can do.
    if (from == HUGE_VAL) return;
    const double share = std::exp(std::log(cycles) - from);
    const double step = std::log1p(share);
    if (step < kSmallStep) {
      const double rise = step * curves_.at(block, from + (0.5 * step)).slope;
      if (is_small(step, rise, z())) {
        rise_ += rise;
        return;
      }
    }
    const double to = share < 1.0 ? from + step : std::log(cycles) + std::log1p(1.0 / share);
    const double next = curves_.at(block, to).z;
    if (next <= z()) return;
    base_ = next;
    rise_ = 0.0;
  }

  // The change since the start, in cycles at the reference stress.
  double gain() const {
    if (z() == -HUGE_VAL) return waited_;
    if (start_ > -HUGE_VAL) {
      const double from = std::log(before_);
      const double rise = (base_ - start_) + rise_;
      const double step = rise / curves_.at(reference_, from).slope;
      if (is_small(step, rise, start_)) {
        return before_ * std::expm1(rise / curves_.at(reference_, from + (0.5 * step)).slope);
      }
    }
    return z() == HUGE_VAL ? HUGE_VAL : std::exp(curves_.log_life(reference_, z())) - before_;
  }

 private:
  // Here z is -∞ and remembers nothing. All curves meet at the asymptote, so up to it a cycle at
  // one stress is worth a cycle at any other that does damage.
  void add_left_of_asymptote(std::size_t block, double cycles) {
    if (curves_.at(block, kLogLongestLife).z == -HUGE_VAL) return;
    waited_ += cycles;
    base_ = curves_.at(block, std::log(before_ + waited_)).z;
  }

  const NormalisedCurves& curves_;
  std::size_t reference_;
  double before_, start_, base_;
  double rise_ = 0.0, waited_ = 0.0;
};

void require_cycles(const std::string& what, double value) {
  if (value < 0 || !std::isfinite(value)) {
    throw DataError(what + " must be finite, and zero or more.");
  }
}

}  // namespace

std::vector<double> NormalisedCurves::fractions_failing(const std::vector<double>& cycles) const {
  State state(*this, 0, 0.0);
  std::vector<double> fractions(cycles.size());
  for (std::size_t block = 0; block < cycles.size(); ++block) {
    state.add(block, cycles[block]);
    fractions[block] = fraction_failing(state.z());
  }
  return fractions;
}

double NormalisedCurves::gain(const std::vector<double>& cycles, std::size_t reference,
                              double before, double scale) const {
  State state(*this, reference, before);
  for (std::size_t block = 0; block < cycles.size(); ++block)
    state.add(block, scale * cycles[block]);
  return std::max(state.gain(), 0.0);
}

Damage::Damage(std::shared_ptr<const detail::BlockCurves> curves, std::vector<double> cycles)
    : curves_(std::move(curves)), cycles_(std::move(cycles)) {
  if (curves_->size() != cycles_.size()) throw DataError("Give the cycles of each block.");
  const std::string what = "The cycles of a block";
  for (const double each : cycles_) require_cycles(what, each);
}

std::vector<double> Damage::fraction_failing() const { return curves_->fractions_failing(cycles_); }

double Damage::gain(std::size_t reference, double before, double scale) const {
  if (reference >= cycles_.size()) throw DataError("The reference is not a block of the history.");
  require_cycles("before", before);
  require_cycles("scale", scale);
  return curves_->gain(cycles_, reference, before, scale);
}

}  // namespace runout
