// Pack: as many doubles as one SIMD register holds, with the arithmetic of a double.
//
// It wraps Eigen's packet functions rather than an Eigen array, because expression templates
// nested inside jets multiply the compile time. This file alone touches Eigen's internals.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>

// Inlines everything that a hot loop calls, so that its jets live in registers.
#if defined(__GNUC__)
#define RUNOUT_FLATTEN __attribute__((flatten))
#else
#define RUNOUT_FLATTEN
#endif

namespace runout::detail {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

namespace simd = Eigen::internal;

struct Pack {
  using Native = simd::packet_traits<double>::type;
  static constexpr int kLanes = simd::packet_traits<double>::size;

  // Each lane is all ones or all zeros.
  struct Mask {
    Native bits;
  };

  Native lanes;

  Pack() = default;
  // Written out, so that a jet is copied a register at a time rather than by a call to memcpy.
  Pack(const Pack& other) : lanes(other.lanes) {}
  Pack& operator=(const Pack& other) {
    lanes = other.lanes;
    return *this;
  }
  ~Pack() = default;
  Pack(double value) : lanes(simd::pset1<Native>(value)) {}

  static Pack of(Native native) {
    Pack pack;
    pack.lanes = native;
    return pack;
  }
  static Pack load(const double* from) { return of(simd::ploadu<Native>(from)); }
  void store(double* to) const { simd::pstoreu(to, lanes); }
};

inline Pack operator+(Pack a, Pack b) { return Pack::of(simd::padd(a.lanes, b.lanes)); }
inline Pack operator-(Pack a, Pack b) { return Pack::of(simd::psub(a.lanes, b.lanes)); }
inline Pack operator*(Pack a, Pack b) { return Pack::of(simd::pmul(a.lanes, b.lanes)); }
inline Pack operator/(Pack a, Pack b) { return Pack::of(simd::pdiv(a.lanes, b.lanes)); }
inline Pack operator-(Pack a) { return a * -1.0; }
inline Pack::Mask operator<(Pack a, Pack b) { return {simd::pcmp_lt(a.lanes, b.lanes)}; }
inline Pack::Mask operator>(Pack a, Pack b) { return b < a; }

inline Pack select(Pack::Mask mask, Pack yes, Pack no) {
  return Pack::of(simd::pselect(mask.bits, yes.lanes, no.lanes));
}
inline double select(bool condition, double yes, double no) { return condition ? yes : no; }

inline double sum(Pack a) { return simd::predux(a.lanes); }
inline double smallest(Pack a) { return simd::predux_min(a.lanes); }
inline double first_lane(Pack a) { return simd::pfirst(a.lanes); }

using std::abs;
using std::exp;
using std::expm1;
using std::log;
using std::log1p;
using std::sqrt;

inline Pack abs(Pack a) { return Pack::of(simd::pabs(a.lanes)); }
inline Pack sqrt(Pack a) { return Pack::of(simd::psqrt(a.lanes)); }
inline Pack log(Pack a) { return Pack::of(simd::plog(a.lanes)); }

// Eigen's exp bottoms out at a subnormal number, where a survival probability needs zero.
inline Pack exp(Pack a) {
  const Pack::Mask underflows = a < -700.0;
  return select(underflows, 0.0, Pack::of(simd::pexp(select(underflows, 0.0, a).lanes)));
}

}  // namespace runout::detail
