// One cell of a model with effects: its own curve, and the chain rule back to the model's θ.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "effects/with_effects.hpp"

namespace runout::detail {

inline Vector stacked(const Vector& head, const Vector& tail) {
  Vector result(head.size() + tail.size());
  std::copy_n(tail.data(), tail.size(), std::copy_n(head.data(), head.size(), result.data()));
  return result;
}

inline Duals first_of(const Duals& all, std::size_t count) {
  Duals result;
  for (std::size_t i = 0; i < count; ++i) result.push_back(all[i]);
  return result;
}

// Sliding::drift with its Jacobian, which cells with the same θ share.
struct WithEffects::Drift {
  Vector theta;
  Duals rates;

  const Duals& at(const Sliding& curve, const Frame& frame, const Vector& point) {
    if (theta.size() == 0 || theta != point) rates = curve.drift(frame, variables(theta = point));
    return rates;
  }
};

// The curve for one row of covariates. A function of it is differentiated in the curve's own
// coordinates and in the three shifts, and the shifts are linear in the effects.
class WithEffects::Local {
 public:
  // The frame is the curve's own.
  Local(const WithEffects& model, const Frame& frame, const Vector& theta, const double* x)
      : model_(model), frame_(frame), size_(model.curve_.size()), moved_(theta.head(size_)) {
    const std::array<double, 3> units{frame.span, frame.range, 1.0};
    const auto add_term = [&](std::size_t i, Acts on, double change) {
      const auto kind = static_cast<int>(on);
      const Link link{size_ + static_cast<int>(i), size_ + kind, change / units[kind]};
      if (change != 0) links_.push_back(link);
      is_linked_[kind] = is_linked_[kind] || change != 0;
      shifts_[kind] += link.slope * theta[link.coordinate];
    };
    const std::vector<Term>& terms = model.coding_.terms();
    for (std::size_t i = 0; i < terms.size(); ++i)
      add_term(i, terms[i].on, terms[i].unit * (x[i] - model.anchor(frame, i)));
    if (model.lots_) add_term(terms.size(), *model.lots_, model.coding_.scatter_in(*model.lots_));

    const Description& curve = model.curve_.description();
    is_offset_ = {curve.linear_in_stress, curve.linear_in_life};
    for (const int kind : {kStress, kLife}) {
      if (is_offset_[kind]) moved_[1] -= theta[kGain[kind]] * shifts_[kind];
      rest_[kind] = is_offset_[kind] ? 0.0 : shifts_[kind];
    }
    theta_ = model.own_theta(frame, moved_, shifts_[kScatter]);
  }

  // The curve's coordinates, and what is then left to take off s and u.
  const Vector& theta() const { return theta_; }
  double s_shift() const { return rest_[kStress]; }
  double u_shift() const { return rest_[kLife]; }

  // Adds a function to `out`, in the model's coordinates. expand(s_shift, u_shift, own) gives it in
  // the curve's.
  template <class Expand>
  void add(const Expand& expand, Expansion& out) {
    Drift drift;
    add(expand, drift, out);
  }
  template <class Expand>
  void add(const Expand& expand, Drift& drift, Expansion& out) {
    Expansion own;
    expand(s_shift(), u_shift(), own);
    out.value += own.value;
    g_ = {};
    h_ = {};
    for (int i = 0; i < size_; ++i) {
      g_[i] = own.gradient[i];
      for (int j = 0; j < size_; ++j) h_[i][j] = own.hessian(i, j);
    }
    if (model_.sliding_ == nullptr) {
      add_differences(expand, own.value);
    } else if (const int kind = is_offset_[kStress] ? kLife : kStress; is_linked_[kind]) {
      add_slide(size_ + kind, drift.at(*model_.sliding_, frame_, theta_));
    }
    if (is_linked_[kScatter]) through_scatter();
    for (const int kind : {kStress, kLife}) {
      if (is_offset_[kind] && is_linked_[kind]) through_offset(kind);
    }
    for (int i = 0; i < size_; ++i) {
      out.gradient[i] += g_[i];
      for (int j = 0; j < size_; ++j) out.hessian(i, j) += h_[i][j];
    }
    for (const auto& [e, slot, slope] : links_) {
      out.gradient[e] += slope * g_[slot];
      for (int i = 0; i < size_; ++i) out.hessian(i, e) = out.hessian(e, i) += slope * h_[slot][i];
      for (const Link& other : links_)
        out.hessian(other.coordinate, e) += slope * other.slope * h_[slot][other.slot];
    }
  }

 private:
  static constexpr int kStress = 0, kLife = 1, kScatter = 2, kSlots = kJetSize + 3;
  // The step of a difference in a shift, as a share of the scatter.
  static constexpr double kShiftStep = 3e-4;
  // The coordinates that multiply s and u.
  static constexpr std::array kGain = {0, 2};
  using Row = std::array<double, kSlots>;

  // An effect, the place of its shift after the curve's coordinates, and the derivative of that.
  struct Link {
    int coordinate, slot;
    double slope;
  };

  // A derivative in the shift is one along the drift of θ.
  void add_slide(int slot, const Duals& rates) {
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j)
        h_[slot][i] += (h_[i][j] * rates[j].value) + (g_[j] * rates[j].gradient[i]);
      h_[i][slot] = h_[slot][i];
      g_[slot] += g_[i] * rates[i].value;
      h_[slot][slot] += h_[slot][i] * rates[i].value;
    }
  }

  // For any other shift that is no change in θ1.
  template <class Expand>
  void add_differences(const Expand& expand, double value) {
    std::array<double, 2> steps{};
    Expansion ahead, behind;
    const auto probe = [&](double in_s, double in_u) {
      expand(s_shift() + in_s, u_shift() + in_u, ahead);
      expand(s_shift() - in_s, u_shift() - in_u, behind);
      return (ahead.value - value) + (behind.value - value);
    };
    double along_both = 0.0;
    for (const int kind : {kStress, kLife}) {
      if (is_offset_[kind] || !is_linked_[kind]) continue;
      const double step = steps[kind] = kShiftStep *
                                        model_.coding_.scatter_in(static_cast<Acts>(kind)) /
                                        (kind == kStress ? frame_.span : frame_.range);
      const double second = kind == kStress ? probe(step, 0.0) : probe(0.0, step);
      const int slot = size_ + kind;
      along_both += second;
      g_[slot] = (ahead.value - behind.value) / (2.0 * step);
      h_[slot][slot] = second / (step * step);
      for (int i = 0; i < size_; ++i)
        h_[slot][i] = h_[i][slot] = (ahead.gradient[i] - behind.gradient[i]) / (2.0 * step);
    }
    if (steps[kStress] == 0 || steps[kLife] == 0) return;
    h_[size_ + kStress][size_ + kLife] = h_[size_ + kLife][size_ + kStress] =
        (probe(steps[kStress], steps[kLife]) - along_both) / (2.0 * steps[kStress] * steps[kLife]);
  }

  // The chain rule, through Model::widened.
  void through_scatter() {
    const Vector point = stacked(moved_, vector_of({shifts_[kScatter]}));
    const auto widened = [&](const Duals& y) {
      return model_.curve_.widened(frame_, first_of(y, size_), y[size_]);
    };
    const auto weighted = [&](const Duals& y) {
      const Duals theta = widened(y);
      Dual total = 0.0;
      for (int i = 0; i < size_; ++i) total = total + (theta[i] * g_[i]);
      return total;
    };
    Expansion bend;
    differentiate(weighted, point, bend);
    const Matrix jacobian = jacobian_of(widened, point);
    const auto slot_of = [&](int j) { return j < size_ ? j : size_ + kScatter; };
    const auto pulled_back = [&](const Row& row) {
      Row result = row;
      for (int j = 0; j <= size_; ++j) {
        result[slot_of(j)] = 0.0;
        for (int i = 0; i < size_; ++i) result[slot_of(j)] += row[i] * jacobian(i, j);
      }
      return result;
    };
    g_ = pulled_back(g_);
    for (int pass = 0; pass < 2; ++pass) {
      for (int i = 0; i < size_ + 3; ++i) h_[i] = pulled_back(h_[i]);
      for (int i = 0; i < size_ + 3; ++i) {
        for (int j = 0; j < i; ++j) std::swap(h_[i][j], h_[j][i]);
      }
    }
    for (int i = 0; i <= size_; ++i) {
      for (int j = 0; j <= size_; ++j) h_[slot_of(i)][slot_of(j)] += bend.hessian(i, j);
    }
  }

  // The chain rule, through θ1 - gain × shift.
  void through_offset(int kind) {
    const int gain = kGain[kind];
    const int slot = size_ + kind;
    for (const auto& [i, slope] :
         {std::pair(gain, -shifts_[kind]), std::pair(slot, -moved_[gain])}) {
      g_[i] += slope * g_[1];
      for (int j = 0; j < size_ + 3; ++j) h_[i][j] += slope * h_[1][j];
      for (int j = 0; j < size_ + 3; ++j) h_[j][i] += slope * h_[j][1];
    }
    h_[gain][slot] = h_[slot][gain] -= g_[1];
  }

  const WithEffects& model_;
  const Frame& frame_;
  int size_;
  // The curve's coordinates with the offsets, and then with the scatter too.
  Vector moved_, theta_;
  // In s, u and log sigma.
  std::array<double, 3> shifts_{};
  std::array<bool, 3> is_linked_{};
  std::array<bool, 2> is_offset_{};
  std::array<double, 2> rest_{};
  ShortList<Link, kMaxSize> links_;
  Row g_;
  std::array<Row, kSlots> h_;
};

}  // namespace runout::detail
