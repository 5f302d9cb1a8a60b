// Something to bound or to profile: a life, a strength, a probability, a parameter, a USP, or a
// function of the working coordinates that is its own level.
#pragma once

#include <string_view>

#include "estimation/state.hpp"

namespace runout::detail {

class Ratio;

// A quantity has an unrestricted level: u for a life, s for a strength, z for a probability, and
// its ParameterScale for a parameter. As a Function, it is the constraint that θ gives the
// quantity the level it is held at, and it rises with that level. For the first three kinds that
// is one and the same constraint: the z curve passes through the point (s, u).
class Quantity final : public Function {
 public:
  enum class Kind { life, strength, probability, parameter, usp, function };

  static Quantity life(const FitState& fit, double stress, double p);
  static Quantity strength(const FitState& fit, double cycles, double p);
  static Quantity probability(const FitState& fit, double stress, double cycles);
  // A parameter or a USP. Throws for an unknown name.
  static Quantity named(const FitState& fit, std::string_view name);
  // `level` must outlive the result.
  static Quantity function(const FitState& fit, const Function& level);
  // A function whose level is the logarithm of `ratio`, which must outlive the result.
  static Quantity ratio(const FitState& fit, const Ratio& ratio);

  Kind kind() const { return kind_; }
  int index() const { return index_; }
  bool is_on_curve() const {
    return kind_ == Kind::life || kind_ == Kind::strength || kind_ == Kind::probability;
  }
  // Whether the curve alone gives it, whatever its model and frame.
  bool is_predicted() const { return is_on_curve() || ratio_ != nullptr; }
  // The two coordinates that define a quantity on a curve.
  std::pair<double, double> given() const;

  double level() const { return level_; }
  Quantity held_at(double level) const;
  // The same constraint, for another sample.
  Quantity in(const Frame& frame) const;
  // The same constraint, on the working coordinates of a limit. Only for a predicted quantity.
  Quantity of_model(const Model& model) const;

  double level_at(const Vector& theta) const;
  // The levels beyond which the quantity is at the end of its range, as far as a double can tell.
  double extreme_level(double direction) const;
  double in_user_units(double level) const;
  double level_of(double in_user_units) const;

  // The constant values that a parameter has on the limits at or next to `theta`.
  std::vector<double> limiting_values(const Box& box, const Vector& theta) const;

  // The point (s, u, z) of a quantity on a curve.
  struct Point {
    double s, u, z;
  };
  Point point() const;
  Quantity through(const Point& point) const;

  double value(const Vector& theta) const override;
  void expand(const Vector& theta, Expansion& out) const override;
  Kink kink_near(const Vector& theta) const override;
  // The derivative of the constraint in the level.
  double slope(const Vector& theta) const;
  // For a USP, `theta` with that one changed to meet the constraint. Otherwise `theta`.
  Vector nearly_meeting(const Vector& theta) const;

 private:
  Quantity(const FitState& fit, Kind kind)
      : kind_(kind),
        model_(fit.model),
        frame_(&fit.frame()),
        distribution_(fit.setting.distribution) {}
  Dual named_level(const Duals& theta) const;
  ParameterScale held_scale() const;
  Dual shortfall(const Duals& theta) const;

  Kind kind_;
  const Model* model_;
  const Frame* frame_;
  Distribution distribution_;
  Point point_{};
  int index_ = 0;
  ParameterScale scale_;
  const Function* function_ = nullptr;
  const Ratio* ratio_ = nullptr;
  double level_ = 0.0;
};

}  // namespace runout::detail
