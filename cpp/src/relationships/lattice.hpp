// A quicker rule for the integrals of sum_of_two.hpp, whose nodes many specimens share.
#pragma once

#include <array>

#include "relationships/sum_of_two.hpp"

namespace runout::detail {

class Lattice {
 public:
  // For summands with these scales and distributions, at any locations.
  Lattice(const Summand& a, const Summand& b);

  // Call `cover` for the locations of all specimens, and then `lay`.
  void cover(SumEvent event, const Summand& a, const Summand& b);
  void lay();

  // As the functions of the same names in sum_of_two.hpp, which take over for any specimen that
  // the lattice does not suit. The event is `density` or `above`.
  Pack log_chance(SumEvent event, const Summand& a, const Summand& b) const;
  DenseJet<Pack, 4> log_chance_jet(SumEvent event, const Summand& a, const Summand& b) const;

 private:
  static constexpr int kCapacity = 768;

  Pack start_of(SumEvent event, const Summand& a, const Summand& b) const;
  template <template <class> class Number>
  Number<Pack> log_chance_as(SumEvent event, const Summand& a, const Summand& b) const;
  template <bool Density, class OfA, class OfB, template <class> class Number>
  bool integrate(double start, double shift_a, double shift_b, Number<double>& integral) const;

  double scale_a_, scale_b_;
  bool normal_;
  double step_;
  Pack lowest_ = kInfinity, highest_ = -kInfinity;
  int covered_ = 0;

  // Node i is at v = (first_ + i) step_. It has log A and log B over their scales, and dx/dv.
  double first_ = 0.0;
  int size_ = 0;
  std::array<double, kCapacity> of_a_, of_b_, share_;
};

}  // namespace runout::detail
