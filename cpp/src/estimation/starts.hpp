// Starting values.
#pragma once

#include "estimation/objectives.hpp"

namespace runout::detail {

// A Basquin line from least squares on the failures, with enough scatter to reach every specimen.
Vector least_squares_line(const Sample& sample, Distribution distribution);

// The given shape, with nearly the best line and effects for it. That is a concave problem, so any
// line serves as its start.
Vector settle(const Likelihood& likelihood, const Vector& line, const Vector& shape);

// Shapes spread evenly over the part of the box where curves differ.
inline constexpr int kMostGridShapes = 3 * 3 * 3;
static_assert(kMostShapes == 3);
ShortList<Vector, kMostGridShapes> shape_grid(const Likelihood& likelihood);

}  // namespace runout::detail
