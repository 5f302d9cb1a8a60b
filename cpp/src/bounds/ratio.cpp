#include "bounds/ratio.hpp"

#include "math/implicit.hpp"

namespace runout::detail {

double Ratio::log_at(const Curve& curve) const {
  const auto log_in = [&](const Condition& condition) {
    const Frame frame = curve.frame->at(&condition);
    const Quantity there = quantile_.in(frame).of_model(*curve.model);
    return log(there.in_user_units(there.level_at(curve.theta)));
  };
  return log_in(conditions_[0]) - log_in(conditions_[1]);
}

void Ratio::expand_log(const Curve& curve, Expansion& out) const {
  const auto expand_in = [&](const Condition& condition, Expansion& own) {
    const Frame frame = curve.frame->at(&condition);
    const Quantity there = quantile_.in(frame).of_model(*curve.model);
    const auto constraint = [&](double level, Expansion& part) {
      there.held_at(level).expand(curve.theta, part);
    };
    own = expand_root(constraint, there.level_at(curve.theta));
    const double unit = there.kind() == Quantity::Kind::life ? frame.range : frame.span;
    own = {log(there.in_user_units(own.value)), unit * own.gradient, unit * own.hessian};
  };
  Expansion below;
  expand_in(conditions_[0], out);
  expand_in(conditions_[1], below);
  out = {out.value - below.value, out.gradient - below.gradient, out.hessian - below.hessian};
}

}  // namespace runout::detail
