// Jet: a number with its first and second derivatives (forward automatic differentiation).
//
// The type records which derivatives can be other than zero, and only those are stored and
// computed. A formula written once with `auto` therefore compiles to about the arithmetic of
// derivatives expanded by hand, and to plain arithmetic when it is given plain numbers.
#pragma once

#include <array>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

#include "math/pack.hpp"

namespace runout::detail {

// The most variables that a jet, and so a curve, can have.
inline constexpr int kJetSize = 6;

namespace jet {

// A gradient's mask has bit i for variable i. A Hessian's has bit pair(i, j).
constexpr int pair(int i, int j) { return i < j ? pair(j, i) : (i * (i + 1) / 2) + j; }
constexpr int row(int bit, int i = 0) { return bit < pair(i + 1, 0) ? i : row(bit, i + 1); }
constexpr bool has(unsigned mask, int bit) { return ((mask >> bit) & 1U) != 0; }
constexpr std::size_t count(unsigned mask) {
  return mask == 0 ? 0 : (mask & 1U) + count(mask >> 1);
}
constexpr std::size_t slot(unsigned mask, int bit) { return count(mask & ((1U << bit) - 1)); }

constexpr int bit_in_slot(unsigned mask, std::size_t wanted) {
  int bit = 0;
  while (!has(mask, bit) || slot(mask, bit) != wanted) ++bit;
  return bit;
}

// The mask of the outer product of two gradients.
constexpr unsigned outer(unsigned a, unsigned b) {
  unsigned mask = 0;
  for (int i = 0; i < kJetSize; ++i) {
    for (int j = 0; j < kJetSize; ++j) {
      if (has(a, i) && has(b, j)) mask |= 1U << pair(i, j);
    }
  }
  return mask;
}

// A derivative that is zero by construction. Arithmetic with it generates no code.
struct Zero {};
inline Zero operator+(Zero, Zero) { return {}; }
inline Zero operator-(Zero, Zero) { return {}; }
inline Zero operator*(Zero, Zero) { return {}; }
template <class T>
T operator+(const T& a, Zero) {
  return a;
}
template <class T>
T operator+(Zero, const T& b) {
  return b;
}
template <class T>
T operator-(const T& a, Zero) {
  return a;
}
template <class T>
T operator-(Zero, const T& b) {
  return -b;
}
template <class T>
Zero operator*(const T&, Zero) {
  return {};
}
template <class T>
Zero operator*(Zero, const T&) {
  return {};
}
inline double plain(Zero) { return 0.0; }
template <class T>
T plain(const T& a) {
  return a;
}

template <int I>
using Index = std::integral_constant<int, I>;

}  // namespace jet

template <class T, unsigned G, unsigned H>
struct Jet {
  using Number = T;

  T value;
  std::array<T, jet::count(G)> gradient;
  std::array<T, jet::count(H)> hessian;

  Jet() = default;
  Jet(const T& constant) : value(constant), gradient{}, hessian{} {}

  // From a jet with fewer derivatives.
  template <unsigned G2, unsigned H2, class = std::enable_if_t<(G2 & ~G) == 0 && (H2 & ~H) == 0>>
  Jet(const Jet<T, G2, H2>& a)
      : Jet(a.value, [&](auto i) { return a.d(i); }, [&](auto i, auto j) { return a.d(i, j); }) {}

  // From first(i) and second(i, j), which are called with compile-time indices.
  template <class First, class Second>
  Jet(const T& number, const First& first, const Second& second) : value(number) {
    fill(first, second, std::make_index_sequence<jet::count(G)>(),
         std::make_index_sequence<jet::count(H)>());
  }

  template <int I>
  auto d(jet::Index<I>) const {
    if constexpr (jet::has(G, I)) {
      return std::get<jet::slot(G, I)>(gradient);
    } else {
      return jet::Zero();
    }
  }

  template <int I, int J>
  auto d(jet::Index<I>, jet::Index<J>) const {
    if constexpr (jet::has(H, jet::pair(I, J))) {
      return std::get<jet::slot(H, jet::pair(I, J))>(hessian);
    } else {
      return jet::Zero();
    }
  }

 private:
  template <int Bit, class Second>
  static T entry(const Second& second) {
    constexpr int i = jet::row(Bit);
    return jet::plain(second(jet::Index<i>(), jet::Index<Bit - jet::pair(i, 0)>()));
  }

  template <class First, class Second, std::size_t... Gs, std::size_t... Hs>
  void fill([[maybe_unused]] const First& first, [[maybe_unused]] const Second& second,
            std::index_sequence<Gs...>, std::index_sequence<Hs...>) {
    ((gradient[Gs] = jet::plain(first(jet::Index<jet::bit_in_slot(G, Gs)>()))), ...);
    ((hessian[Hs] = entry<jet::bit_in_slot(H, Hs)>(second)), ...);
  }
};

// A jet with every derivative in the first `Size` variables.
template <class T, int Size>
using DenseJet = Jet<T, (1U << Size) - 1, (1U << jet::pair(Size, 0)) - 1>;

template <int I, class T>
Jet<T, 1U << I, 0> variable(const T& value) {
  Jet<T, 1U << I, 0> result(value);
  result.gradient[0] = 1.0;
  return result;
}

inline double value_of(double a) { return a; }
inline Pack value_of(Pack a) { return a; }
template <class T, unsigned G, unsigned H>
T value_of(const Jet<T, G, H>& a) {
  return a.value;
}

// f(a), given f, f' and f'' at the value of a.
template <class T, unsigned G, unsigned H>
Jet<T, G, H | jet::outer(G, G)> chain(const Jet<T, G, H>& a, const T& f, const T& f1, const T& f2) {
  return {f, [&](auto i) { return f1 * a.d(i); },
          [&](auto i, auto j) { return (f2 * a.d(i) * a.d(j)) + (f1 * a.d(i, j)); }};
}
inline double chain(double, double f, double, double) { return f; }
inline Pack chain(Pack, Pack f, Pack, Pack) { return f; }

#define RUNOUT_ONE_JET template <class T, unsigned G, unsigned H>
#define RUNOUT_TWO_JETS template <class T, unsigned G, unsigned H, unsigned G2, unsigned H2>

// A plain number beside a jet. It takes no part in deduction, so a double converts to a Pack.
template <class T>
using Constant = typename Jet<T, 0, 0>::Number;

RUNOUT_TWO_JETS Jet<T, G | G2, H | H2> operator+(const Jet<T, G, H>& a, const Jet<T, G2, H2>& b) {
  return {a.value + b.value, [&](auto i) { return a.d(i) + b.d(i); },
          [&](auto i, auto j) { return a.d(i, j) + b.d(i, j); }};
}

RUNOUT_TWO_JETS Jet<T, G | G2, H | H2> operator-(const Jet<T, G, H>& a, const Jet<T, G2, H2>& b) {
  return {a.value - b.value, [&](auto i) { return a.d(i) - b.d(i); },
          [&](auto i, auto j) { return a.d(i, j) - b.d(i, j); }};
}

RUNOUT_TWO_JETS Jet<T, G | G2, H | H2 | jet::outer(G, G2)> operator*(const Jet<T, G, H>& a,
                                                                     const Jet<T, G2, H2>& b) {
  return {a.value * b.value, [&](auto i) { return (a.d(i) * b.value) + (a.value * b.d(i)); },
          [&](auto i, auto j) {
            return (a.d(i, j) * b.value) + (a.value * b.d(i, j)) + (a.d(i) * b.d(j)) +
                   (a.d(j) * b.d(i));
          }};
}

// From a = q b, differentiated twice and solved for the derivatives of q.
RUNOUT_TWO_JETS Jet<T, G | G2, H | H2 | jet::outer(G | G2, G2)> operator/(const Jet<T, G, H>& a,
                                                                          const Jet<T, G2, H2>& b) {
  const T inverse = 1.0 / b.value;
  const T q = a.value * inverse;
  const auto first = [&](auto i) { return (a.d(i) - (q * b.d(i))) * inverse; };
  return {q, first, [&](auto i, auto j) {
            return (a.d(i, j) - (q * b.d(i, j)) - (first(i) * b.d(j)) - (first(j) * b.d(i))) *
                   inverse;
          }};
}

RUNOUT_ONE_JET auto operator+(Jet<T, G, H> a, const Constant<T>& b) {
  a.value = a.value + b;
  return a;
}
RUNOUT_ONE_JET auto operator*(const Jet<T, G, H>& a, const Constant<T>& b) {
  return a * Jet<T, 0, 0>(b);
}
RUNOUT_ONE_JET auto operator/(const Jet<T, G, H>& a, const Constant<T>& b) { return a * (1.0 / b); }
RUNOUT_ONE_JET auto operator-(const Jet<T, G, H>& a, const Constant<T>& b) { return a + -b; }
RUNOUT_ONE_JET auto operator-(const Jet<T, G, H>& a) { return a * -1.0; }
RUNOUT_ONE_JET auto operator+(const Constant<T>& a, const Jet<T, G, H>& b) { return b + a; }
RUNOUT_ONE_JET auto operator*(const Constant<T>& a, const Jet<T, G, H>& b) { return b * a; }
RUNOUT_ONE_JET auto operator-(const Constant<T>& a, const Jet<T, G, H>& b) {
  return Jet<T, 0, 0>(a) - b;
}
RUNOUT_ONE_JET auto operator/(const Constant<T>& a, const Jet<T, G, H>& b) {
  return Jet<T, 0, 0>(a) / b;
}

template <class Mask, class T, unsigned G, unsigned H, unsigned G2, unsigned H2>
Jet<T, G | G2, H | H2> select(const Mask& mask, const Jet<T, G, H>& yes, const Jet<T, G2, H2>& no) {
  const auto pick = [&](const auto& a, const auto& b) {
    return select(mask, T(jet::plain(a)), T(jet::plain(b)));
  };
  return {pick(yes.value, no.value), [&](auto i) { return pick(yes.d(i), no.d(i)); },
          [&](auto i, auto j) { return pick(yes.d(i, j), no.d(i, j)); }};
}
template <class Mask, class T, unsigned G, unsigned H>
auto select(const Mask& mask, const Constant<T>& yes, const Jet<T, G, H>& no) {
  return select(mask, Jet<T, 0, 0>(yes), no);
}

RUNOUT_ONE_JET auto exp(const Jet<T, G, H>& a) {
  const T e = exp(a.value);
  return chain(a, e, e, e);
}

RUNOUT_ONE_JET auto expm1(const Jet<T, G, H>& a) {
  const T e = exp(a.value);
  return chain(a, expm1(a.value), e, e);
}

// The derivatives of log a, beside a given value. The gradient is divided by a before it is
// squared, so that a tiny a does not overflow.
RUNOUT_ONE_JET Jet<T, G, H | jet::outer(G, G)> log_with_value(const Jet<T, G, H>& a,
                                                              const Constant<T>& value) {
  const T inverse = 1.0 / a.value;
  const auto first = [&](auto i) { return a.d(i) * inverse; };
  return {value, first,
          [&](auto i, auto j) { return (a.d(i, j) * inverse) - (first(i) * first(j)); }};
}

inline Pack log_with_value(Pack, Pack value) { return value; }

RUNOUT_ONE_JET auto log(const Jet<T, G, H>& a) { return log_with_value(a, log(a.value)); }
RUNOUT_ONE_JET auto log1p(const Jet<T, G, H>& a) { return log_with_value(a + 1.0, log1p(a.value)); }

RUNOUT_ONE_JET auto sqrt(const Jet<T, G, H>& a) {
  const T root = sqrt(a.value);
  const T slope = 0.5 / root;
  return chain(a, root, slope, -2.0 * slope * slope * slope);
}

template <unsigned G, unsigned H>
Jet<double, G, H> sum_lanes(const Jet<Pack, G, H>& f) {
  return {sum(f.value), [&](auto i) { return sum(f.d(i)); },
          [&](auto i, auto j) { return sum(f.d(i, j)); }};
}

template <class F, class Inner, std::size_t... K>
auto substitute(const F& f, const Inner& inner, std::index_sequence<K...>) {
  const auto changes = std::tuple((std::get<K>(inner) - std::get<K>(inner).value)...);
  const auto slope = [&](auto i) {
    return (f.d(i) + ... + ((0.5 * f.d(i, jet::Index<K>())) * std::get<K>(changes)));
  };
  return (f.value + ... + (slope(jet::Index<K>()) * std::get<K>(changes)));
}

// The chain rule, where the variables of f are the jets of `inner`: its Taylor series in their
// changes.
template <class F, class... Inner>
auto substitute(const F& f, const std::tuple<Inner...>& inner) {
  return substitute(f, inner, std::index_sequence_for<Inner...>());
}

#undef RUNOUT_ONE_JET
#undef RUNOUT_TWO_JETS

}  // namespace runout::detail
