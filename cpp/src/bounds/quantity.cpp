#include "bounds/quantity.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "bounds/ratio.hpp"
#include "estimation/predictions.hpp"
#include "estimation/words.hpp"

namespace runout::detail {

Quantity Quantity::life(const FitState& fit, double stress, double p) {
  return Quantity(fit, Kind::life)
      .through({s_of(fit.frame(), stress), 0.0, z_of(fit.setting.distribution, p)});
}

Quantity Quantity::strength(const FitState& fit, double cycles, double p) {
  return Quantity(fit, Kind::strength)
      .through({0.0, u_of(fit.frame(), cycles), z_of(fit.setting.distribution, p)});
}

Quantity Quantity::probability(const FitState& fit, double stress, double cycles) {
  return Quantity(fit, Kind::probability)
      .through({s_of(fit.frame(), stress), u_of(fit.frame(), cycles), 0.0});
}

Quantity Quantity::named(const FitState& fit, std::string_view name) {
  const Description& description = fit.model->description();
  std::vector<std::string_view> names = names_of(*fit.model);
  names.insert(names.end(), description.usps.begin(), description.usps.end());
  const auto place = static_cast<int>(std::find(names.begin(), names.end(), name) - names.begin());
  if (place == static_cast<int>(names.size()))
    throw std::invalid_argument(unknown_parameter(name, names));
  const int size = fit.model->size();
  Quantity result(fit, place < size ? Kind::parameter : Kind::usp);
  result.index_ = place % size;
  if (place < size) {
    const double error =
        sqrt(propagate(fit.parameter_jacobian(), fit.estimate.covariance)(place, place));
    const double unit = std::hypot(fit.parameters()[place], error);
    result.scale_ = {description.parameters[place].positive,
                     std::isnormal(unit) ? std::min(unit, 1.0) : 1.0};
    if (const double top = fit.model->range(fit.frame(), place).highest; top < kInfinity)
      result.scale_.unit = top;
  }
  return result;
}

Quantity Quantity::function(const FitState& fit, const Function& level) {
  Quantity result(fit, Kind::function);
  result.function_ = &level;
  return result;
}

Quantity Quantity::ratio(const FitState& fit, const Ratio& ratio) {
  Quantity result(fit, Kind::function);
  result.ratio_ = &ratio;
  return result;
}

std::pair<double, double> Quantity::given() const {
  return {kind_ == Kind::strength ? point_.u : point_.s,
          kind_ == Kind::probability ? point_.u : point_.z};
}

Quantity::Point Quantity::point() const {
  return {kind_ == Kind::strength ? level_ : point_.s, kind_ == Kind::life ? level_ : point_.u,
          kind_ == Kind::probability ? level_ : point_.z};
}

Quantity Quantity::through(const Point& point) const {
  Quantity result = *this;
  result.point_ = point;
  result.level_ = kind_ == Kind::life ? point.u : (kind_ == Kind::strength ? point.s : point.z);
  return result;
}

Quantity Quantity::held_at(double level) const {
  Quantity result = *this;
  result.level_ = level;
  return result;
}

Quantity Quantity::in(const Frame& frame) const {
  const Point old = point();
  Quantity result =
      !is_on_curve()
          ? *this
          : through(
                {(frame_->log_s_low - frame.log_s_low + (old.s * frame_->span)) / frame.span,
                 (frame_->log_n_high - frame.log_n_high + (old.u * frame_->range)) / frame.range,
                 old.z});
  result.frame_ = &frame;
  return result;
}

Quantity Quantity::of_model(const Model& model) const {
  Quantity result = *this;
  result.model_ = &model;
  return result;
}

Dual Quantity::named_level(const Duals& theta) const {
  if (kind_ == Kind::usp) return model_->to_usp(*frame_, distribution_, theta)[index_];
  return scale_(model_->parameters(*frame_, theta)[index_]);
}

// Near zero, the constraint on a parameter is made relative to the value that it is held at.
ParameterScale Quantity::held_scale() const {
  return {scale_.positive, level_ == 0 ? scale_.unit : scale_.unit * std::min(abs(level_), 1.0)};
}

Dual Quantity::shortfall(const Duals& theta) const {
  if (kind_ == Kind::usp || scale_.positive) return level_ - named_level(theta);
  return held_scale()(scale_.inverse(level_)) -
         held_scale()(model_->parameters(*frame_, theta)[index_]);
}

double Quantity::level_at(const Vector& theta) const {
  Watch::checkpoint(1);
  const Curve curve{model_, frame_, theta};
  switch (kind_) {
    case Kind::life:
      return curve.life(point_.s, point_.z);
    case Kind::strength:
      return curve.strength(point_.u, point_.z).s;
    case Kind::probability:
      return curve.at(point_.s, point_.u).z;
    case Kind::function:
      return ratio_ != nullptr ? ratio_->log_at(curve) : function_->value(theta);
    default:
      return named_level(variables(theta)).value;
  }
}

double Quantity::extreme_level(double direction) const {
  // A climber cannot follow a sharp threshold farther into the tail.
  const double least = model_->description().rough == nullptr ? 1e-300 : 1e-16;
  if (kind_ == Kind::probability)
    return quantile(distribution_, direction < 0 ? least : 1.0 - 2e-16);
  // Beyond 20, a logit is too near its limit for its probability to tell it from that limit.
  if (kind_ == Kind::usp) return direction * 20.0;
  if (kind_ == Kind::function) return direction * 600.0;
  if (kind_ == Kind::parameter) {
    const ParameterRange range = model_->range(*frame_, index_);
    const double end = direction < 0 ? range.lowest : range.highest;
    return std::isfinite(end) ? scale_(end) : direction * 600.0;
  }
  const Reach reach = kind_ == Kind::life ? Reach::of_life(*frame_) : Reach::of_stress(*frame_);
  return direction < 0 ? reach.lowest : reach.highest;
}

double Quantity::in_user_units(double level) const {
  switch (kind_) {
    case Kind::life:
      return frame_->cycles(level);
    case Kind::strength:
      if (frame_->condition == nullptr || std::isinf(level)) return frame_->stress(level);
      return std::min(frame_->stress(level), frame_->condition->stress.highest());
    case Kind::probability:
      return cdf(distribution_, level);
    case Kind::parameter: {
      const ParameterRange range = model_->range(*frame_, index_);
      return std::clamp(scale_.inverse(level), range.lowest, range.highest);
    }
    default:
      return ratio_ != nullptr ? exp(level) : level;
  }
}

double Quantity::level_of(double in_user_units) const {
  return kind_ == Kind::parameter ? scale_(in_user_units) : in_user_units;
}

// A straight line lies on every limit, as the limit's own limit.
std::vector<double> Quantity::limiting_values(const Box& box, const Vector& theta) const {
  std::vector<double> result;
  const auto add = [&](const Dual& parameter) {
    if (parameter.value == 0 || std::isinf(parameter.value)) result.push_back(parameter.value);
  };
  const Border* zero = model_->description().zero_of(index_);
  if (zero != nullptr && zero->face.is_near(box, theta)) add(0.0);
  const auto& limits = model_->description().limits;
  for (const Limit& near : limits) {
    if (!near.face.is_near(box, theta)) continue;
    const Duals simpler = near.model->parameters(*frame_, variables(near.project(theta)));
    for (const Limit& limit : limits) {
      if (limit.model == near.model) add(limit.parameters(simpler)[index_]);
      for (const Limit& deeper : limit.model->description().limits) {
        if (deeper.model == near.model) add(limit.parameters(deeper.parameters(simpler))[index_]);
      }
    }
  }
  return result;
}

double Quantity::value(const Vector& theta) const {
  if (kind_ == Kind::function) return level_ - level_at(theta);
  if (!is_on_curve()) return shortfall(variables(theta)).value;
  const auto [s, u, z] = point();
  Expansion overload;
  const double excess = model_->overload(*frame_, theta, s, u, z, overload)
                            ? overload.value
                            : model_->z(*frame_, theta, s, u) - z;
  return kind_ == Kind::probability ? -excess : excess;
}

void Quantity::expand(const Vector& theta, Expansion& out) const {
  if (kind_ == Kind::function) {
    ratio_ != nullptr ? ratio_->expand_log({model_, frame_, theta}, out)
                      : function_->expand(theta, out);
    out = {level_ - out.value, -out.gradient, -out.hessian};
    return;
  }
  if (!is_on_curve())
    return differentiate([&](const Duals& x) { return shortfall(x); }, theta, out);
  const auto [s, u, z] = point();
  if (!model_->overload(*frame_, theta, s, u, z, out)) {
    model_->residual(*frame_, theta, s, u, out);
    out.value -= z;
  }
  if (kind_ == Kind::probability) out = {-out.value, -out.gradient, -out.hessian};
}

Kink Quantity::kink_near(const Vector&) const {
  const Roughness* rough = model_->description().rough;
  return rough != nullptr && is_on_curve() ? rough->corner(point().s, point().u) : Kink();
}

double Quantity::slope(const Vector& theta) const {
  Expansion unused;
  const bool by_overload = is_on_curve() && model_->overload(*frame_, theta, 0.0, 0.0, 0.0, unused);
  if (kind_ == Kind::life && !by_overload)
    return exp(model_->residual(*frame_, theta, point_.s, level_).log_slope);
  if (kind_ == Kind::parameter && !scale_.positive) {
    return std::hypot(scale_.inverse(level_), scale_.unit) /
           std::hypot(scale_.inverse(level_), held_scale().unit);
  }
  if (kind_ != Kind::strength && !by_overload) return 1.0;
  constexpr double kStep = 1e-5;
  return (held_at(level_ + kStep).value(theta) - held_at(level_ - kStep).value(theta)) /
         (2.0 * kStep);
}

Vector Quantity::nearly_meeting(const Vector& theta) const {
  if (kind_ != Kind::usp) return theta;
  Duals usp = model_->to_usp(*frame_, distribution_, variables(theta));
  usp[index_] = level_;
  const Vector result = values(model_->from_usp(*frame_, distribution_, usp));
  return result.allFinite() ? result : theta;
}

}  // namespace runout::detail
