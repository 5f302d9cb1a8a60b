// The intervals of a Fit, by each method.
#include <algorithm>
#include <cmath>
#include <string>

#include "inference/bound.hpp"
#include "inference/calibration.hpp"
#include "inference/predictions.hpp"
#include "inference/refitter.hpp"
#include "inference/words.hpp"

namespace runout {
namespace {

using namespace detail;
using Kind = Quantity::Kind;

// One request: some quantities of a fit, and the intervals so far.
class Request {
 public:
  Request(const Fit& fit, std::vector<Quantity> quantities, const IntervalOptions& options)
      : fit_(fit),
        state_(Access::of(fit)),
        quantities_(std::move(quantities)),
        options_(options),
        tail_((1.0 - options.confidence) / (options.side == Side::both ? 2.0 : 1.0)) {
    require_fraction("confidence", options.confidence);
    if (options.runout_at && *options.runout_at != kInfinity)
      require_positive("runout_at", *options.runout_at);
    const double needed = std::ceil((1.0 / std::min(tail_, 1.0 - tail_)) - 1.0 - 1e-6);
    if ((options.method == Method::calibrated || options.method == Method::bootstrap) &&
        options.replicates < needed) {
      throw std::invalid_argument(std::to_string(options.replicates) +
                                  " replicates cannot give this confidence: it takes at least " +
                                  number(needed, 15) + ", and ten times as many are better.");
    }
    for (const Quantity& quantity : quantities_) intervals_.push_back(around_estimate(quantity));
  }

  std::vector<Interval> answer() {
    if (quantities_.empty()) return {};
    if (is_known_exactly(quantities_[0])) {
      for (std::size_t i = 0; i < intervals_.size(); ++i) {
        for_each_side([&](double side) { set(i, side, intervals_[i].estimate, Bound::found); });
      }
    } else if (options_.method == Method::wald) {
      by_wald();
    } else if (options_.method == Method::bootstrap) {
      by_bootstrap();
    } else {
      by_likelihood();
    }
    return intervals_;
  }

 private:
  double estimated_level(const Quantity& quantity) const {
    if (!quantity.is_on_curve())
      return quantity.level_of(state_.parameters()[quantity.index()].value);
    return quantity.of_model(state_.holder()).level_at(state_.curve().theta);
  }

  Interval around_estimate(const Quantity& quantity) const {
    const double level = estimated_level(quantity);
    Interval out{quantity.in_user_units(level), quantity.in_user_units(-kInfinity),
                 quantity.in_user_units(kInfinity)};
    out.lower_flag = out.upper_flag = Bound::open;
    if (!quantity.is_on_curve()) {
      out.estimate = state_.parameters()[quantity.index()].value;
      return out;
    }
    const Frame& frame = state_.frame();
    const auto [s, u, z] = quantity.held_at(level).point();
    const auto within = [](double x, double low, double high) {
      return x > low - 1e-9 && x < high + 1e-9;
    };
    out.extrapolated =
        !within(frame.log_s_low + (s * frame.span), frame.log_s_min, frame.log_s_max) ||
        !within(frame.log_n_high + (u * frame.range), frame.log_n_min, frame.log_n_max);
    return out;
  }

  bool is_known_exactly(const Quantity& quantity) const {
    return fit_.free_parameters() == 0 ||
           std::any_of(state_.holds.begin(), state_.holds.end(), [&](const HeldParameter& hold) {
             return quantity.kind() == Kind::parameter && hold.is_of(*state_.model) &&
                    hold.index() == quantity.index();
           });
  }

  // A side is -1 for the lower end, and 1 for the upper.
  template <class Visitor>
  void for_each_side(const Visitor& visit) const {
    if (options_.side != Side::upper) visit(-1.0);
    if (options_.side != Side::lower) visit(1.0);
  }

  void set(std::size_t i, double side, double value, Bound flag, double error = 0.0) {
    Interval& out = intervals_[i];
    (side < 0 ? out.lower : out.upper) = value;
    (side < 0 ? out.lower_flag : out.upper_flag) = std::isnan(value) ? Bound::unknown : flag;
    (side < 0 ? out.lower_error : out.upper_error) = error;
  }

  double normal_root(double side) const { return -side * quantile(Distribution::lognormal, tail_); }

  // The delta method, in the level. A parameter that need not be positive keeps its own scale.
  void by_wald() {
    const Curve curve = state_.curve();
    for (std::size_t i = 0; i < quantities_.size(); ++i) {
      const Quantity held = quantities_[i].held_at(estimated_level(quantities_[i]));
      const double estimate = intervals_[i].estimate;
      for_each_side([&](double side) {
        if (held.is_on_curve()) {
          const Quantity simplest = held.of_model(*curve.model);
          Expansion local;
          simplest.expand(curve.theta, local);
          const double error =
              sqrt(local.gradient.dot(state_.estimate.covariance.lazyProduct(local.gradient))) /
              abs(simplest.slope(curve.theta));
          set(i, side,
              std::isfinite(held.level())
                  ? held.in_user_units(held.level() + (normal_root(side) * error))
                  : kNaN,
              Bound::found);
        } else {
          const double shift = normal_root(side) * fit_.standard_errors()[held.index()];
          const bool positive = state_.model->description().parameters[held.index()].positive;
          set(i, side, positive ? estimate * exp(shift / estimate) : estimate + shift,
              Bound::found);
        }
      });
    }
  }

  void by_bootstrap() {
    std::vector<Summary> refits(options_.replicates);
    Simulation(fit_, plan_of(options_)).refit(0, refits.size(), refits.data(), options_.workers);
    for (std::size_t i = 0; i < quantities_.size(); ++i) {
      std::vector<double> draws;
      draws.reserve(refits.size());
      for (const Summary& refit : refits) draws.push_back(value_in(refit, quantities_[i]));
      const Interval whole_range = intervals_[i];
      for_each_side([&](double side) {
        const Estimated end = order_statistic(draws, side < 0 ? tail_ : 1.0 - tail_);
        const bool unbounded = end.value == (side < 0 ? whole_range.lower : whole_range.upper);
        set(i, side, end.value, unbounded ? Bound::unbounded : Bound::found, end.error);
      });
      intervals_[i].without_estimate = options_.replicates - static_cast<int>(draws.size());
    }
  }

  double value_in(const Summary& refit, const Quantity& quantity) const {
    if (std::isnan(refit.loglik)) return kNaN;
    if (!quantity.is_on_curve()) return refit.parameters[quantity.index()];
    Frame frame;
    const Curve curve = curve_of(refit, frame, state_.model);
    const Quantity there = quantity.in(frame).of_model(*curve.model);
    return there.in_user_units(there.level_at(curve.theta));
  }

  void by_likelihood() {
    Profiler profiler(*state_.model, state_.setting, state_.holds, state_.estimate.findings);
    profiler.spread_seeds(abs(normal_root(1.0)));
    const bool calibrates = options_.method == Method::calibrated;
    // At a limit a parameter may be infinite or have no meaning, and cannot be simulated as true.
    const bool from_bound =
        calibrates && !quantities_[0].is_on_curve() && fit_.status() == Status::limit;
    std::vector<CriticalRoots> roots(quantities_.size(),
                                     {{normal_root(-1.0), 0.0}, {normal_root(1.0), 0.0}});
    if (calibrates && !from_bound)
      roots = calibrate(state_, state_.estimate.best().full_theta(), quantities_, tail_, options_);

    for_each_side([&](double side) {
      End end;
      for (std::size_t i = 0; i < quantities_.size(); ++i) {
        const Quantity& quantity = quantities_[i];
        const auto root = [&] { return side < 0 ? roots[i].lower : roots[i].upper; };
        end = find_end(profiler, quantity, root().value, i > 0 ? &end : nullptr);
        if (from_bound && end.theta.size() > 0) {
          const CriticalRoots simulated =
              calibrate(state_, end.theta, {quantity}, tail_, options_)[0];
          (side < 0 ? roots[i].lower : roots[i].upper) =
              side < 0 ? simulated.lower : simulated.upper;
          roots[i].without_estimate = simulated.without_estimate;
          end = find_end(profiler, quantity, root().value);
        }
        const double shift =
            root().error > 0 && end.sensitivity != 0 ? root().error * end.sensitivity : 0.0;
        const double error = shift == 0 ? 0.0
                                        : 0.5 * (quantity.in_user_units(end.level + shift) -
                                                 quantity.in_user_units(end.level - shift));
        set(i, side, quantity.in_user_units(end.level), end.flag, error);
        intervals_[i].without_estimate = roots[i].without_estimate;
        if (options_.workers.progress && i % 64 == 63)
          options_.workers.progress(i, quantities_.size());
      }
    });
  }

  const Fit& fit_;
  const FitState& state_;
  std::vector<Quantity> quantities_;
  const IntervalOptions& options_;
  double tail_;
  std::vector<Interval> intervals_;
};

using Maker = Quantity (*)(const FitState&, double, double);

std::vector<Interval> along(const Fit& fit, Maker make, const std::vector<double>& first,
                            const std::vector<double>& second, const IntervalOptions& options) {
  Access::of(fit).require_estimate();
  if (second.size() != first.size() && second.size() != 1) {
    throw DataError(
        "Unequal lengths: give the second argument once, or once for each of the first.");
  }
  std::vector<Quantity> quantities;
  quantities.reserve(first.size());
  for (std::size_t i = 0; i < first.size(); ++i)
    quantities.push_back(make(Access::of(fit), first[i], second[second.size() == 1 ? 0 : i]));
  return Request(fit, std::move(quantities), options).answer();
}

}  // namespace

std::vector<Interval> Fit::life_intervals(const std::vector<double>& stress,
                                          const std::vector<double>& p,
                                          const IntervalOptions& options) const {
  return along(*this, Quantity::life, stress, p, options);
}
std::vector<Interval> Fit::strength_intervals(const std::vector<double>& cycles,
                                              const std::vector<double>& p,
                                              const IntervalOptions& options) const {
  return along(*this, Quantity::strength, cycles, p, options);
}
std::vector<Interval> Fit::cdf_intervals(const std::vector<double>& stress,
                                         const std::vector<double>& cycles,
                                         const IntervalOptions& options) const {
  return along(*this, Quantity::probability, stress, cycles, options);
}

Interval Fit::life_interval(double stress, double p, const IntervalOptions& options) const {
  return life_intervals({stress}, {p}, options)[0];
}
Interval Fit::strength_interval(double cycles, double p, const IntervalOptions& options) const {
  return strength_intervals({cycles}, {p}, options)[0];
}
Interval Fit::cdf_interval(double stress, double cycles, const IntervalOptions& options) const {
  return cdf_intervals({stress}, {cycles}, options)[0];
}

Interval Fit::parameter_interval(std::string_view name, const IntervalOptions& options) const {
  return Request(*this, {Quantity::named(*state_, name, false)}, options).answer()[0];
}

}  // namespace runout
