// Curves near an estimate, and likelihood bounds on the caller's own function of them.
#include <cmath>

#include "api/delta.hpp"
#include "api/request.hpp"
#include "bounds/likelihood_ends.hpp"
#include "estimation/predictions.hpp"
#include "simulation/summaries.hpp"

namespace runout::detail {
namespace {

// The calls of the function that one end may take.
constexpr int kMostCalls = 400'000;
// A Taylor series serves within this share of the box's scale, if it errs by less than this share.
constexpr double kNearby = 0.03, kForetold = 3e-4;

ModelPoint plain_point(const Summary& summary, std::size_t size,
                       std::shared_ptr<const Model> custom) {
  const double* first = summary.parameters.data();
  return {{summary, {first, first + size}, {}}, std::move(custom), std::nullopt};
}

ModelPoint point_of(const Fit& fit, const Limit* limit, const Vector& theta) {
  const FitState& state = Access::of(fit);
  Estimate estimate;
  estimate.findings.peaks.push_back({limit, theta, 0.0, {}});
  if (state.view)
    return {summarise_in_full(state, state.setting, state.holds, estimate), nullptr, fit};
  return plain_point(summarise(*state.model, state.setting, state.holds, estimate),
                     static_cast<std::size_t>(state.model->size()), state.owner);
}

double predicted(const ModelPoint& point, double (Predictions::*prediction)(double, double) const,
                 double first, double second) {
  if (point.fit) return predict_for(*point.fit, point.full, prediction, first, second);
  const Summary& summary = point.full.summary;
  if (std::isnan(summary.loglik)) return kNaN;
  Frame frame;
  const Predictions curve{curve_of(summary, frame, point.custom.get()), summary.distribution};
  return (curve.*prediction)(first, second);
}

// The caller's function, on the working coordinates of the full model. Calls are dear, so the last
// Taylor series is kept, and gives the derivatives wherever it still foretells the value.
class CallersFunction final : public Function {
 public:
  CallersFunction(const Fit& fit, const std::function<double(const ModelPoint&)>& level)
      : fit_(fit), level_(level), box_(Access::of(fit).model->box(Access::of(fit).frame())) {}

  bool is_overrun() const { return calls_ > kMostCalls; }

  double value(const Vector& theta) const override {
    if (is_overrun() || !theta.allFinite()) return kNaN;
    ++calls_;
    return level_(point_of(fit_, nullptr, theta));
  }

  void expand(const Vector& theta, Expansion& out) const override {
    if (carries_on(theta, out)) return;
    expand_by_differences(*this, box_, theta, series_);
    centre_ = theta;
    out = series_;
  }

 private:
  bool carries_on(const Vector& theta, Expansion& out) const {
    if (centre_.size() == 0) return false;
    const Vector move = theta - centre_;
    for (int i = 0; i < move.size(); ++i) {
      if (abs(move[i]) > kNearby * box_.scale(theta, i)) return false;
    }
    out = {value(theta), series_.gradient + series_.hessian.lazyProduct(move), series_.hessian};
    const double miss =
        out.value - series_.value - (0.5 * move.dot(series_.gradient + out.gradient));
    return abs(miss) < 1e-12 + (kForetold * move.cwiseProduct(out.gradient).lpNorm<1>());
  }

  const Fit& fit_;
  const std::function<double(const ModelPoint&)>& level_;
  Box box_;
  mutable int calls_ = 0;
  mutable Vector centre_;
  mutable Expansion series_;
};

// Differences cannot follow a life as it leaps to infinity, nor come back from there to a rival
// maximum. The bounds on the predictions that the function uses can, so the search also starts from
// the curves just inside those, and from the curves that level off highest.
void add_predictions_ends(const FitState& fit, const Asked& asked, double root,
                          Profiler& profiler) {
  std::vector<Vector> curves;
  const auto add = [&](const Quantity& quantity, double side) {
    const End end = find_end(profiler, quantity, 0.997 * side * root);
    if (end.theta.size() > 0) curves.push_back(end.theta);
  };
  const std::array<QuantityMaker, 3> makers{Quantity::life, Quantity::strength,
                                            Quantity::probability};
  for (std::size_t kind = 0; kind < makers.size(); ++kind) {
    for (const auto& [first, second] : asked[kind]) {
      for (const double side : {-1.0, 1.0}) add(makers[kind](fit, first, second), side);
      if (kind == 0 && fit.model->description().falls)
        add(Quantity::strength(fit, 1e100, second), 1.0);
    }
  }
  for (const Vector& theta : curves) profiler.add_seed(theta);
}

}  // namespace

double ModelPoint::life(double stress, double p) const {
  return predicted(*this, &Predictions::life, stress, p);
}
double ModelPoint::strength(double cycles, double p) const {
  return predicted(*this, &Predictions::strength, cycles, p);
}
double ModelPoint::cdf(double stress, double cycles) const {
  return predicted(*this, &Predictions::cdf, stress, cycles);
}
double ModelPoint::pdf(double stress, double cycles) const {
  return predicted(*this, &Predictions::pdf, stress, cycles);
}

std::vector<double> ModelPoint::plain_parameters() const {
  return fit ? detail::plain_parameters(full, *fit) : full.parameters;
}

ModelPoint point_of_summary(const Summary& summary, std::size_t size,
                            const std::optional<CustomRelationship>& custom) {
  return plain_point(summary, size, custom ? Access::of(*custom) : nullptr);
}

ModelPoint point_at(const Fit& fit, const std::vector<double>& working) {
  const FitState& state = Access::of(fit);
  if (static_cast<Eigen::Index>(working.size()) != state.curve().theta.size())
    throw std::invalid_argument("These are not the working coordinates of this fit.");
  return point_of(fit, state.estimate.best().limit, vector_at(working.data(), working.size()));
}

Interval function_interval(const Fit& fit, const std::function<double(const ModelPoint&)>& level,
                           const Asked& asked, const IntervalOptions& options) {
  const FitState& state = Access::of(fit);
  const double tail = checked_tail(options);
  Interval out{level(point_at(fit, to_std(state.curve().theta))), -kInfinity, kInfinity};
  out.lower_flag = out.upper_flag = Bound::open;
  Profiler profiler(*state.model, state.setting, state.holds, state.estimate.findings);
  profiler.spread_seeds(abs(normal_root(1.0, tail)));
  if (!state.model->is_straight())
    add_predictions_ends(state, asked, abs(normal_root(1.0, tail)), profiler);
  for (const double side : {-1.0, 1.0}) {
    if (options.side == (side < 0 ? Side::upper : Side::lower)) continue;
    const CallersFunction function(fit, level);
    End end = find_end(profiler, Quantity::function(state, function), normal_root(side, tail));
    if (function.is_overrun()) end = {};
    (side < 0 ? out.lower : out.upper) = end.level;
    (side < 0 ? out.lower_flag : out.upper_flag) = end.flag;
  }
  return out;
}

}  // namespace runout::detail
