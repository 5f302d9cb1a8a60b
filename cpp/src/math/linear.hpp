// Small vectors and matrices that never touch the heap, and jets turned into them.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>

#include "math/jet.hpp"

namespace runout::detail {

using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign, kMaxSize, 1>;
using Matrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign, kMaxSize, kMaxSize>;

inline Vector vector_of(std::initializer_list<double> values) {
  return Eigen::Map<const Eigen::VectorXd>(values.begin(),
                                           static_cast<Eigen::Index>(values.size()));
}

// A function to second order at a point.
struct Expansion {
  double value = kNaN;
  Vector gradient;
  Matrix hessian;
};

// The number type of formulas that run once for a fit, not once for each specimen.
using Dual = DenseJet<double, kMaxSize>;
using Duals = std::array<Dual, kMaxSize>;

// The elements of x, as the variables to differentiate by.
inline Duals variables(const Vector& x) {
  Duals result{};
  for (int i = 0; i < x.size(); ++i) {
    result[i].value = x[i];
    result[i].gradient[i] = 1.0;
  }
  return result;
}

inline Vector values(const Duals& duals, Eigen::Index size) {
  Vector result(size);
  for (int i = 0; i < size; ++i) result[i] = duals[i].value;
  return result;
}

template <class DenseJetOfDoubles>
void unpack(const DenseJetOfDoubles& f, Eigen::Index size, Expansion& out) {
  out.value = f.value;
  out.gradient.resize(size);
  out.hessian.resize(size, size);
  for (int i = 0, k = 0; i < size; ++i) {
    out.gradient[i] = f.gradient[i];
    for (int j = 0; j <= i; ++j, ++k) out.hessian(i, j) = out.hessian(j, i) = f.hessian[k];
  }
}

// The chain rule: f(inner(x)) as a function of x, given f to second order at inner(x).
inline Expansion compose(const Expansion& f, const Duals& inner) {
  const Eigen::Index size = f.gradient.size();
  Matrix jacobian(size, size);
  Matrix bend = Matrix::Zero(size, size);
  for (int k = 0; k < size; ++k) {
    Expansion part;
    unpack(inner[k], size, part);
    jacobian.row(k) = part.gradient;
    bend += f.gradient[k] * part.hessian;
  }
  const Matrix half = f.hessian.lazyProduct(jacobian);
  return {f.value, jacobian.transpose().lazyProduct(f.gradient),
          jacobian.transpose().lazyProduct(half) + bend};
}

// A list of at most `Capacity` items, held in place.
template <class T, std::size_t Capacity>
class ShortList {
 public:
  // Says whether there was room.
  bool push_back(const T& item) {
    if (size_ == Capacity) return false;
    items_[size_++] = item;
    return true;
  }
  // Throws if there is no room.
  T& emplace_back() { return items_.at(size_++); }
  void clear() { size_ = 0; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](std::size_t i) { return items_[i]; }
  const T& operator[](std::size_t i) const { return items_[i]; }
  T* begin() { return items_.data(); }
  T* end() { return items_.data() + size_; }
  const T* begin() const { return items_.data(); }
  const T* end() const { return items_.data() + size_; }

 private:
  std::array<T, Capacity> items_;
  std::size_t size_ = 0;
};

}  // namespace runout::detail
