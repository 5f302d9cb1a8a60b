// Vectors, matrices and lists that never touch the heap. Their cost follows their size, not their
// capacity.
#pragma once

#include <Eigen/Core>
#include <cassert>
#include <cstddef>
#include <initializer_list>
#include <new>
#include <stdexcept>

#include "math/jet.hpp"

namespace runout::detail {

// The most parameters that a model can have. A set of them fits the bits of an `unsigned`.
inline constexpr int kMaxSize = 32;

using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign, kMaxSize, 1>;
using Matrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign, kMaxSize, kMaxSize>;

inline Vector vector_at(const double* values, std::size_t size) {
  return Eigen::Map<const Vector>(values, static_cast<Eigen::Index>(size));
}
inline Vector vector_of(std::initializer_list<double> values) {
  return vector_at(values.begin(), values.size());
}

// The covariance of J x, from that of x.
inline Matrix propagate(const Matrix& jacobian, const Matrix& covariance) {
  const Matrix half = jacobian.lazyProduct(covariance);
  return half.lazyProduct(jacobian.transpose());
}

// A function to second order at a point.
struct Expansion {
  double value = kNaN;
  Vector gradient;
  Matrix hessian;
};

// A list of at most `Capacity` items, held in place. Unused places are left unbuilt.
template <class T, std::size_t Capacity>
class ShortList {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  ShortList() {}
  ShortList(std::initializer_list<T> items) {
    for (const T& item : items) push_back(item);
  }
  ShortList(const ShortList& other) { *this = other; }
  ShortList& operator=(const ShortList& other) {
    if (this == &other) return *this;
    clear();
    for (const T& item : other) try_push(item);
    return *this;
  }

  // Drops the item if there is no room, and says whether there was.
  bool try_push(const T& item) {
    if (size_ == Capacity) return false;
    new (static_cast<void*>(&items_[size_++])) T(item);
    return true;
  }
  void push_back(const T& item) {
    if (!try_push(item)) throw std::length_error("A model is too large for a list in the core.");
  }
  void clear() { size_ = 0; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](std::size_t i) { return assert(i < size_), items_[i]; }
  const T& operator[](std::size_t i) const { return assert(i < size_), items_[i]; }
  T* begin() { return items_; }
  T* end() { return items_ + size_; }
  const T* begin() const { return items_; }
  const T* end() const { return items_ + size_; }

 private:
  std::size_t size_ = 0;
  union {
    T items_[Capacity];
  };
};

}  // namespace runout::detail
