// The quadratic problem behind each step:
//
//   maximise g'd - d'Cd / 2   subject to   A d = -r,   lower <= d <= upper.
//
// Where C is not positive definite, its diagonal is raised until it is.
#pragma once

#include "optimize/problem.hpp"

namespace runout::detail {

struct Quadratic {
  Vector gradient;   // g
  Matrix curvature;  // C, minus the Hessian
  Matrix normals;    // A, with a row for each constraint
  Vector residuals;  // r
  Vector scale;      // The size of a large step in each coordinate.
};

struct Step {
  Vector d;
  Vector multipliers;      // λ, with g - C d = A'λ in the free coordinates.
  Coordinates pinned = 0;  // Those held, or stopped by a bound.
  bool clipped = false;    // A bound cut the step short.
  bool concave = true;     // C was positive definite where the step was free to go.
};

// `pinned` names the coordinates that stay where they are.
Step solve(const Quadratic& problem, const Vector& lower, const Vector& upper, Coordinates pinned);

// Directions W that keep the constraints and the pinned coordinates, with W'CW = I. For a
// log-likelihood at its maximum, each is one standard error long and the covariance is WW'.
struct Axes {
  Matrix directions;
  // The coordinate that leads the flattest direction, if the problem is not concave; else -1.
  int flat = -1;
};
Axes axes(const Quadratic& problem, Coordinates pinned);

}  // namespace runout::detail
