// Reading a design curve, either way.
#include <algorithm>
#include <cmath>

#include "estimation/state.hpp"
#include "estimation/words.hpp"
#include "runout/design.hpp"

namespace runout {
namespace {

using Coordinate = double DesignPoint::*;

// On the piece that ends at `next`.
double on_piece(std::vector<DesignPoint>::const_iterator next, Coordinate given, double value,
                Coordinate wanted) {
  const DesignPoint& a = *std::prev(next);
  const DesignPoint& b = *next;
  if (value == b.*given) return b.*wanted;
  const double share = std::log(value / a.*given) / std::log(b.*given / a.*given);
  return a.*wanted * std::pow(b.*wanted / a.*wanted, share);
}

}  // namespace

DesignCurve::DesignCurve(std::vector<DesignPoint> points) : points_(std::move(points)) {
  for (const DesignPoint& point : points_) {
    detail::require_positive("cycles", point.cycles);
    detail::require_positive("stress", point.stress);
  }
  const auto does_not_fall = [](const DesignPoint& a, const DesignPoint& b) {
    return a.cycles >= b.cycles || a.stress <= b.stress;
  };
  if (points_.size() < 2 ||
      std::adjacent_find(points_.begin(), points_.end(), does_not_fall) != points_.end()) {
    throw DataError(
        "A design curve needs two or more points, each at more cycles and less stress than the "
        "last.");
  }
}

double DesignCurve::strength(double cycles) const {
  detail::require_positive("cycles", cycles);
  if (cycles <= points_.front().cycles) return points_.front().stress;
  if (cycles > points_.back().cycles) return detail::kNaN;
  const auto is_shorter = [&](const DesignPoint& point) { return point.cycles < cycles; };
  return on_piece(std::partition_point(points_.begin(), points_.end(), is_shorter),
                  &DesignPoint::cycles, cycles, &DesignPoint::stress);
}

double DesignCurve::life(double stress) const {
  detail::require_positive("stress", stress);
  if (stress <= points_.back().stress) return points_.back().cycles;
  if (stress > points_.front().stress) return detail::kNaN;
  const auto is_higher = [&](const DesignPoint& point) { return point.stress > stress; };
  return on_piece(std::partition_point(points_.begin() + 1, points_.end(), is_higher),
                  &DesignPoint::stress, stress, &DesignPoint::cycles);
}

double DesignCurve::miner_sum(const std::vector<double>& stress,
                              const std::vector<double>& cycles) const {
  if (stress.size() != cycles.size())
    throw DataError("Unequal lengths: give one stress and one number of cycles for each block.");
  double sum = 0.0;
  for (std::size_t i = 0; i < stress.size(); ++i) {
    if (cycles[i] == 0) continue;
    detail::require_positive("cycles", cycles[i]);
    sum += cycles[i] / life(stress[i]);
    if (std::isnan(sum)) {
      throw DataError("Block " + std::to_string(i + 1) + " has the stress " +
                      detail::number(stress[i]) + ", and the design curve reaches only " +
                      detail::number(points_.front().stress, 3) +
                      ". Check its unit, or test at higher stresses.");
    }
  }
  return sum;
}

}  // namespace runout
