// Starting values.
#pragma once

#include "estimation/objectives.hpp"

namespace runout::detail {

// Whether the SIMD lanes of a Group hold one set, or a set each.
enum class Lanes : std::uint8_t { together, apart };

// A Basquin line from least squares on the failures, with enough scatter to reach every specimen.
struct LeastSquares {
  std::array<Pack, kLineSize> theta;
  // Of the failures: in s, and in u about the line.
  Pack stress_variance, residual_variance;
};
LeastSquares least_squares(const Group& failures, const Group& runouts, Distribution distribution,
                           Lanes lanes, bool has_slope = true);
Vector least_squares_line(const Sample& sample, Distribution distribution);

// The given shape, with nearly the best line and effects for it. That is a concave problem, so any
// line serves as its start.
Vector settle(const Likelihood& likelihood, const Vector& line, const Vector& shape);

// The face on which a fixed fatigue limit closes on the lowest stress with a failure, or null.
// There the lives at that stress are free of the curve through the others.
const Border* highest_limit_of(const Model& model);
// Whether that may pay: those lives are all far beyond this curve, or its scatter narrows to them.
bool lowest_failure_stands_apart(const Model& model, const Setting& setting, const Vector& theta);

// Shapes spread evenly over the part of the box where curves differ.
inline constexpr int kMostGridShapes = 3 * 3 * 3;
static_assert(kMostShapes == 3);
ShortList<Vector, kMostGridShapes> shape_grid(const Likelihood& likelihood);

}  // namespace runout::detail
