// The formulas behind distributions.hpp, for loops that inline them. Each family gives
// log φ(z) as `density`, and log(1 - Φ(z)) as `survival`.
#pragma once

#include <array>

#include "math/distributions.hpp"
#include "math/special.hpp"

namespace runout::detail {

inline constexpr double kLogRootTwoPi = 0.91893853320467274178;

// From hazard_polynomial.py. The C library's erfc is scalar, and underflows at z = 38.
inline constexpr std::array<double, 28> kScaledExcess = {
    6.518298354970174e-08,   -1.7176002905703567e-07, -3.9541289020861116e-07,
    1.6599317771527842e-06,  8.233703605115208e-08,   -7.022722617313129e-06,
    8.231653388410537e-06,   1.282152054321184e-05,   -4.4286638387704464e-05,
    2.304412859521608e-05,   0.0001090937801918438,   -0.0002369232354574401,
    -3.7995032198186405e-06, 0.0007603041828119705,   -0.0010813220777337075,
    -0.0007880557216475148,  0.004398055696114125,    -0.004041601765265648,
    -0.006933591804814949,   0.02223241133187009,     -0.014677291898301708,
    -0.04060626213472945,    0.11308979128397195,     -0.08631347402150004,
    -0.1849722441526999,     0.7386350010143911,      -1.404603790452801,
    1.865039671258421};

// The normal hazard at a >= 0, less a.
template <class T>
T hazard_excess(T a) {
  const T inverse = 1.0 / (a + 5.0);
  return polynomial(kScaledExcess, (a - 5.0) * inverse) * inverse;
}

struct Normal {
  static Terms density(Pack z) { return {(-0.5 * z * z) - kLogRootTwoPi, -z, -1.0}; }

  // The tail beyond |z| is φ / hazard.
  static Terms survival(Pack unbounded) {
    const Pack z = larger(unbounded, -40.0);
    const Pack::Mask upper = z > 0.0;
    const Pack excess = hazard_excess(abs(z));
    const Pack far_hazard = abs(z) + excess;
    const Pack log_phi = density(z).value;
    const Pack phi = exp(log_phi);
    const Pack lower_survival = 1.0 - (phi / far_hazard);
    const Pack logarithm = log(select(upper, far_hazard, lower_survival));
    const Pack hazard = select(upper, far_hazard, phi / lower_survival);
    return {select(upper, log_phi - logarithm, logarithm), -hazard,
            -hazard * select(upper, excess, hazard - z)};
  }
};

struct SmallestExtreme {
  static Terms density(Pack z) {
    const Pack e = exp(z);
    return {z - e, 1.0 - e, -e};
  }
  static Terms survival(Pack z) {
    const Pack value = -exp(z);
    return {value, value, value};
  }
};

struct Logistic {
  static Terms survival(Pack z) {
    const Pack::Mask upper = z > 0.0;
    const Pack e = exp(-abs(z));
    const Pack large = 1.0 / (1.0 + e);
    const Pack small = e * large;
    return {log(large) - select(upper, z, 0.0), -select(upper, large, small), -(small * large)};
  }
  // φ = exp(z) (1 - Φ)².
  static Terms density(Pack z) {
    const Terms s = survival(z);
    return {z + (2.0 * s.value), 1.0 + (2.0 * s.first), 2.0 * s.second};
  }
};

struct LargestExtreme {
  static Terms density(Pack z) {
    const Terms mirrored = SmallestExtreme::density(-z);
    return {mirrored.value, -mirrored.first, mirrored.second};
  }
  // With t = exp(-z), 1 - Φ = t exprel(-t). Below z = -4 it is 1 within 1e-23.
  static Terms survival(Pack unbounded) {
    const Pack::Mask certain = unbounded < -4.0;
    const Pack z = larger(unbounded, -4.0);
    const Pack t = exp(-z);
    const Pack ratio = exprel(-t);
    const Pack hazard = select(certain, 0.0, exp(-t) / ratio);
    return {select(certain, 0.0, log(ratio) - z), -hazard, hazard * (1.0 - t - hazard)};
  }
};

}  // namespace runout::detail
