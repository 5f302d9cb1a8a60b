#include "optimize/quadratic.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace runout::detail {
namespace {

using Row = std::array<double, kMaxSize>;

// A direction is flat if a large step along it changes the function by less than about this.
constexpr double kFlat = 1e-6;

// The problem on one face of the box, by Gaussian elimination. Each constraint removes one
// coordinate, and an LDL' factorisation removes the rest in order. Either way, coordinate
// order_[k] becomes offset_[k] + weights_[k] . d, in terms of those removed after it.
class Elimination {
 public:
  // `d` holds the displacements of the pinned coordinates. `shift` is added to C's diagonal, and
  // grows by what is needed to make it positive definite.
  Elimination(const Quadratic& problem, Coordinates pinned, const Vector& d, Vector& shift)
      : size_(static_cast<int>(d.size())), rows_(static_cast<int>(problem.residuals.size())) {
    for (int i = 0; i < size_; ++i) {
      if (!jet::has(pinned, i)) free_[free_count_++] = i;
    }
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_[a];
      g_[i] = problem.gradient[i];
      for (int j = 0; j < size_; ++j) {
        c_[i][j] = problem.curvature(j, i);
        if (jet::has(pinned, j) && d[j] != 0.0) g_[i] -= c_[i][j] * d[j];
      }
      c_[i][i] += shift[i];
    }
    for (int k = 0; k < rows_; ++k) {
      r_[k] = problem.residuals[k];
      for (int j = 0; j < size_; ++j) {
        a_[k][j] = problem.normals(k, j);
        terms_[k][j] = std::abs(a_[k][j]);
        if (jet::has(pinned, j) && d[j] != 0.0) r_[k] += a_[k][j] * d[j];
      }
    }
    for (int k = 0; k < rows_; ++k) remove_constraint(problem, k);
    constrained_ = removed_;
    while (free_count_ > 0) remove_next(problem, shift);
  }

  int flat() const { return flat_; }

  void solve(Vector& d) const { substitute(d, removed_, 1.0); }

  Matrix directions() const {
    Matrix result(size_, removed_ - constrained_);
    for (int k = constrained_; k < removed_; ++k) {
      Vector d = Vector::Zero(size_);
      d[order_[k]] = 1.0 / std::sqrt(pivots_[k]);
      substitute(d, k, 0.0);
      result.col(k - constrained_) = d;
    }
    return result;
  }

  // Stationarity in each coordinate that a constraint removed gives that constraint's multiplier.
  Vector multipliers(const Vector& d) const {
    Vector lambda = Vector::Zero(rows_);
    for (int k = constrained_ - 1; k >= 0; --k) {
      const int p = order_[k];
      double slope = g_[p];
      for (int m = k; m < removed_; ++m) slope -= c_[p][order_[m]] * d[order_[m]];
      for (int m = k + 1; m < constrained_; ++m) slope -= a_[row_[m]][p] * lambda[row_[m]];
      lambda[row_[k]] = slope / a_[row_[k]][p];
    }
    return lambda;
  }

 private:
  void substitute(Vector& d, int count, double offset_weight) const {
    for (int k = count - 1; k >= 0; --k) {
      double value = offset_weight * offset_[k];
      for (int m = k + 1; m < removed_; ++m) value += weights_[k][order_[m]] * d[order_[m]];
      d[order_[k]] = value;
    }
  }

  int take(int position) {
    const int p = free_[position];
    for (int a = position + 1; a < free_count_; ++a) free_[a - 1] = free_[a];
    --free_count_;
    order_[removed_] = p;
    return p;
  }

  // The pivot is the coordinate that meets the constraint most cheaply.
  void remove_constraint(const Quadratic& problem, int k) {
    int best = -1;
    double best_leverage = 0.0;
    for (int a = 0; a < free_count_; ++a) {
      const int j = free_[a];
      if (!(std::abs(a_[k][j]) > 1e-12 * terms_[k][j])) continue;
      const double stiffness = std::abs(c_[j][j]) + (1.0 / (problem.scale[j] * problem.scale[j]));
      const double leverage = a_[k][j] * a_[k][j] / stiffness;
      if (leverage > best_leverage) {
        best = a;
        best_leverage = leverage;
      }
    }
    if (best < 0) return;
    const int p = take(best);
    Row& w = weights_[removed_];
    const double offset = offset_[removed_] = -r_[k] / a_[k][p];
    row_[removed_++] = k;
    for (int a = 0; a < free_count_; ++a) w[free_[a]] = -a_[k][free_[a]] / a_[k][p];
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_[a];
      const double coupling = c_[p][i] + (w[i] * c_[p][p]);
      g_[i] += (w[i] * g_[p]) - (coupling * offset);
      for (int b = 0; b < free_count_; ++b) {
        const int j = free_[b];
        c_[i][j] += (w[i] * c_[p][j]) + (coupling * w[j]);
      }
      for (int m = k + 1; m < rows_; ++m) {
        a_[m][i] += a_[m][p] * w[i];
        terms_[m][i] = std::max(terms_[m][i], std::abs(a_[m][p] * w[i]));
      }
    }
    for (int m = k + 1; m < rows_; ++m) r_[m] += a_[m][p] * offset;
  }

  // Without enough curvature, the pivot becomes one that gives a large but finite step uphill.
  void remove_next(const Quadratic& problem, Vector& shift) {
    const int p = take(0);
    const double scale = problem.scale[p];
    const double floor =
        std::max(kFlat / (scale * scale), 1e-13 * std::abs(problem.curvature(p, p)));
    double pivot = c_[p][p];
    if (!(pivot > floor)) {
      pivot = std::max({floor, -pivot, std::abs(g_[p]) / scale});
      shift[p] += pivot - c_[p][p];
      if (flat_ < 0) flat_ = p;
    }
    Row& w = weights_[removed_];
    const double inverse = 1.0 / pivot;
    offset_[removed_] = g_[p] * inverse;
    pivots_[removed_++] = pivot;
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_[a];
      w[i] = -c_[p][i] * inverse;
      g_[i] += w[i] * g_[p];
      for (int b = 0; b < free_count_; ++b) c_[i][free_[b]] += w[i] * c_[p][free_[b]];
    }
  }

  int size_, rows_;
  int free_count_ = 0, removed_ = 0, constrained_ = 0, flat_ = -1;
  std::array<int, kMaxSize> free_, order_, row_;
  std::array<Row, kMaxSize> c_, a_, weights_;
  // The largest term in each element of `a_`, beside which a pivot may be mere rounding.
  std::array<Row, kMaxSize> terms_;
  Row g_, r_, offset_, pivots_;
};

}  // namespace

// Walks towards the maximum on the current face, pins the first coordinate that meets a bound,
// and goes on from there. Once it has moved, it keeps the same raised diagonal, so that the whole
// walk climbs one concave function.
Step solve(const Quadratic& problem, const Vector& lower, const Vector& upper, Coordinates pinned) {
  const int size = static_cast<int>(problem.gradient.size());
  Step step;
  step.d = Vector::Zero(size);
  Vector shift = Vector::Zero(size);
  for (;;) {
    if (!step.clipped) {
      shift.setZero();
      step.concave = true;
    }
    const Elimination face(problem, pinned, step.d, shift);
    step.concave = step.concave && face.flat() < 0;
    Vector target = step.d;
    face.solve(target);

    int blocking = -1;
    double share = 1.0;
    for (int i = 0; i < size; ++i) {
      if (!(target[i] < lower[i] || target[i] > upper[i])) continue;
      const double reached =
          (std::clamp(target[i], lower[i], upper[i]) - step.d[i]) / (target[i] - step.d[i]);
      if (reached <= share) {
        blocking = i;
        share = reached;
      }
    }
    if (blocking < 0) {
      step.d = target;
      step.multipliers = face.multipliers(target);
      step.pinned = pinned;
      return step;
    }
    step.clipped = step.clipped || share > 0.0;
    step.d += share * (target - step.d);
    step.d[blocking] = std::clamp(target[blocking], lower[blocking], upper[blocking]);
    pinned |= 1U << blocking;
  }
}

Axes axes(const Quadratic& problem, Coordinates pinned) {
  const Vector still = Vector::Zero(problem.gradient.size());
  Vector shift = still;
  const Elimination face(problem, pinned, still, shift);
  return {face.directions(), face.flat()};
}

}  // namespace runout::detail
