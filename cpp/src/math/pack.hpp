// Pack: as many doubles as one SIMD register holds, with the arithmetic of a double.
//
// It wraps Eigen's packet functions rather than an Eigen array, because expression templates
// nested inside jets multiply the compile time. This file alone touches Eigen's internals.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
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

inline Pack larger(Pack a, Pack b) { return select(a < b, b, a); }
inline Pack smaller(Pack a, Pack b) { return select(b < a, b, a); }

inline bool any(Pack::Mask mask) { return simd::predux_any(mask.bits); }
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

// A polynomial with its highest power first. Even and odd powers run side by side, which halves
// the chain of dependent operations.
template <class T, std::size_t Size>
T polynomial(const std::array<double, Size>& coefficients, const T& x) {
  static_assert(Size % 2 == 0);
  const T square = x * x;
  T odd = coefficients[0];
  T even = coefficients[1];
  for (std::size_t i = 2; i < Size; i += 2) {
    odd = (odd * square) + coefficients[i];
    even = (even * square) + coefficients[i + 1];
  }
  return (odd * x) + even;
}

// exp(a) = 2^n exp(r), with |r| at most log(2) / 2, to within about one rounding. It is zero below
// -700, as a survival probability needs. Eigen's goes on into the subnormal numbers, and so takes
// twice as long.
inline Pack exp(Pack a) {
  static constexpr auto kSeries = [] {
    std::array<double, 12> series{};
    double factorial = 1.0;
    for (std::size_t k = 0; k < series.size(); ++k) {
      factorial *= static_cast<double>(k + 2);
      series[series.size() - 1 - k] = 2.0 / factorial;
    }
    return series;
  }();
  // Adding this rounds to a whole number, and leaves the exponent field of 2^(n - 1) in the low
  // bits.
  constexpr double kRounder = 0x1.8p52 + 1022.0;
  const Pack x = larger(smaller(a, 710.0), -701.0);
  const Pack rounded = (x * 1.4426950408889634) + kRounder;
  const Pack n = rounded - kRounder;
  const Pack r = (x - (n * 0x1.62e42fee00000p-1)) - (n * 0x1.a39ef35793c76p-33);
  std::array<std::uint64_t, Pack::kLanes> bits;
  std::memcpy(bits.data(), &rounded.lanes, sizeof bits);
  for (std::uint64_t& each : bits) each <<= 52U;
  Pack half_power;
  std::memcpy(&half_power.lanes, bits.data(), sizeof bits);
  return select(a < -700.0, 0.0, (2.0 + (r * (2.0 + (r * polynomial(kSeries, r))))) * half_power);
}

}  // namespace runout::detail
