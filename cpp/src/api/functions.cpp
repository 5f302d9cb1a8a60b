// Curves near an estimate, and likelihood bounds on the caller's own function of them.
#include <cmath>

#include "api/delta.hpp"
#include "api/request.hpp"
#include "bounds/likelihood_ends.hpp"
#include "estimation/predictions.hpp"
#include "simulation/refitter.hpp"

namespace runout::detail {
namespace {

// The calls of the function that one end may take.
constexpr int kMostCalls = 400'000;

ModelPoint point_of(const FitState& fit, const Limit* limit, const Vector& theta) {
  Estimate estimate;
  estimate.findings.peaks.push_back({limit, theta, 0.0, {}});
  return {summarise(*fit.model, fit.setting, fit.holds, estimate),
          static_cast<std::size_t>(fit.model->size())};
}

// The caller's function, on the working coordinates of the full model. Calls are dear, so the last
// expansion is kept.
class CallersFunction final : public Function {
 public:
  CallersFunction(const FitState& fit, const std::function<double(const ModelPoint&)>& level)
      : fit_(fit), level_(level), box_(fit.model->box(fit.frame())) {}

  bool is_overrun() const { return calls_ > kMostCalls; }

  double value(const Vector& theta) const override {
    if (is_overrun() || !theta.allFinite()) return kNaN;
    ++calls_;
    return level_(point_of(fit_, nullptr, theta));
  }

  void expand(const Vector& theta, Expansion& out) const override {
    if (last_.size() == 0 || last_ != theta) {
      expand_by_differences(*this, box_, theta, expansion_);
      last_ = theta;
    }
    out = expansion_;
  }

 private:
  const FitState& fit_;
  const std::function<double(const ModelPoint&)>& level_;
  Box box_;
  mutable int calls_ = 0;
  mutable Vector last_;
  mutable Expansion expansion_;
};

}  // namespace

double ModelPoint::pdf(double stress, double cycles) const {
  Frame frame;
  return Predictions{curve_of(summary, frame), summary.distribution}.pdf(stress, cycles);
}

ModelPoint point_at(const Fit& fit, const std::vector<double>& working) {
  const FitState& state = Access::of(fit);
  if (static_cast<Eigen::Index>(working.size()) != state.curve().theta.size())
    throw std::invalid_argument("These are not the working coordinates of this fit.");
  return point_of(state, state.estimate.best().limit, vector_at(working.data(), working.size()));
}

Interval function_interval(const Fit& fit, const std::function<double(const ModelPoint&)>& level,
                           const IntervalOptions& options) {
  const FitState& state = Access::of(fit);
  const double tail = checked_tail(options);
  Interval out{level(point_at(fit, to_std(state.curve().theta))), -kInfinity, kInfinity};
  out.lower_flag = out.upper_flag = Bound::open;
  Profiler profiler(*state.model, state.setting, state.holds, state.estimate.findings);
  profiler.spread_seeds(abs(normal_root(1.0, tail)));
  for (const double side : {-1.0, 1.0}) {
    if (options.side == (side < 0 ? Side::upper : Side::lower)) continue;
    const CallersFunction function(state, level);
    End end = find_end(profiler, Quantity::function(state, function), normal_root(side, tail));
    if (function.is_overrun()) end = {};
    (side < 0 ? out.lower : out.upper) = end.level;
    (side < 0 ? out.lower_flag : out.upper_flag) = end.flag;
  }
  return out;
}

}  // namespace runout::detail
