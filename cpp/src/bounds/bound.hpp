// One end of a likelihood interval.
#pragma once

#include "bounds/profiler.hpp"

namespace runout::detail {

struct End {
  double level = kNaN;
  Bound flag = Bound::unknown;
  // The best point at that level, if there is one; else empty.
  Vector theta;
  // The change in the level for a unit change in the signed root.
  double sensitivity = kNaN;
  // The Hessian near `theta`, or empty. Ends are kept by the thousand, so it is no Matrix.
  Eigen::MatrixXd hessian = {};
  // How far the level lay from that of its hint. The next will be off by about as much.
  double surprise = 0.0;
};

// The farthest level at which the signed root of the likelihood ratio is `root`: below the
// estimate for a negative one. `hint` is the same end of a neighbouring quantity, or null.
End find_end(const Profiler& profiler, const Quantity& quantity, double root,
             const End* hint = nullptr);

}  // namespace runout::detail
