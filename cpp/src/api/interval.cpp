// The intervals of a Fit, by each method.
#include <algorithm>
#include <cmath>
#include <string>

#include "bounds/bound.hpp"
#include "bounds/calibration.hpp"
#include "estimation/predictions.hpp"
#include "estimation/words.hpp"
#include "simulation/refitter.hpp"

namespace runout {
namespace {

using namespace detail;
using Kind = Quantity::Kind;

// One estimate of a bootstrap: its working coordinates for a curve, or else its parameters.
struct Refit {
  const Model* model = nullptr;
  Frame frame;
  Eigen::VectorXd point;

  double value_of(const Quantity& quantity) const {
    if (!quantity.is_on_curve()) return point[quantity.index()];
    const Quantity there = quantity.in(frame).of_model(*model);
    return there.in_user_units(there.level_at(point));
  }
};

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
    if (!quantity.is_on_curve()) return quantity.level_of(state_.parameters()[quantity.index()]);
    return quantity.of_model(state_.holder()).level_at(state_.curve().theta);
  }

  Interval around_estimate(const Quantity& quantity) const {
    const double level = estimated_level(quantity);
    Interval out{quantity.in_user_units(level), quantity.in_user_units(-kInfinity),
                 quantity.in_user_units(kInfinity)};
    out.lower_flag = out.upper_flag = Bound::open;
    if (!quantity.is_on_curve()) {
      out.estimate = state_.parameters()[quantity.index()];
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
    return fit_.free_parameters() == 0 || (quantity.kind() == Kind::parameter &&
                                           is_held(state_.holds, *state_.model, quantity.index()));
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

  // A refit may have an estimate and yet no value, such as a strength on a curve that turns back.
  // Those are the worst of the refits, so they count against both ends.
  void by_bootstrap() {
    std::vector<Refit> refits(options_.replicates);
    const auto keep = [&](std::size_t i, const Refitter& refitter, const Drawn&) {
      if (!refitter.has_estimate()) return;
      const Curve curve = refitter.curve();
      refits[i] = {curve.model, *curve.frame,
                   quantities_[0].is_on_curve() ? curve.theta : refitter.parameters()};
    };
    refit_simulated(state_, Simulator(state_, state_.curve(), plan_of(options_)), 0, refits.size(),
                    options_.workers, keep);
    refits.erase(std::remove_if(refits.begin(), refits.end(),
                                [](const Refit& refit) { return refit.model == nullptr; }),
                 refits.end());
    for (std::size_t i = 0; i < quantities_.size(); ++i) {
      std::vector<double> values;
      values.reserve(refits.size());
      for (const Refit& refit : refits) values.push_back(refit.value_of(quantities_[i]));
      for_each_side([&](double side) {
        const double extreme = quantities_[i].in_user_units(side * kInfinity);
        std::vector<double> draws = values;
        std::replace_if(
            draws.begin(), draws.end(), [](double x) { return std::isnan(x); }, extreme);
        const Estimated end = order_statistic(draws, side < 0 ? tail_ : 1.0 - tail_);
        set(i, side, end.value, end.value == extreme ? Bound::unbounded : Bound::found, end.error);
      });
      intervals_[i].without_estimate = options_.replicates - static_cast<int>(refits.size());
    }
  }

  void by_likelihood() {
    Profiler profiler(*state_.model, state_.setting, state_.holds, state_.estimate.findings);
    profiler.spread_seeds(abs(normal_root(1.0)));
    const bool calibrates = options_.method == Method::calibrated;
    const bool curved = state_.model->shapes() > 0;
    std::vector<CriticalRoots> simulated;
    if (calibrates)
      simulated =
          calibrate(state_, state_.estimate.best().full_theta(), quantities_, tail_, options_);

    for_each_side([&](double side) {
      std::vector<Estimated> roots(quantities_.size(), {normal_root(side), 0.0});
      for (std::size_t i = 0; i < simulated.size(); ++i) {
        const Estimated& root = side < 0 ? simulated[i].lower : simulated[i].upper;
        // A curve on or near a limit gives roots of one sign only, and a critical value near zero.
        const bool too_few =
            std::isnan(root.value) && simulated[i].without_estimate > 0.5 * options_.replicates;
        if (!curved || too_few || side * root.value > side * roots[i].value) roots[i] = root;
        count_lost(i, simulated[i]);
      }
      std::vector<End> ends = find_ends(profiler, roots);
      if (calibrates && curved && widen_from_bounds(side, ends, roots))
        ends = find_ends(profiler, roots);
      for (std::size_t i = 0; i < ends.size(); ++i) {
        const auto in_units = [&](double shift) {
          return quantities_[i].in_user_units(ends[i].level + shift);
        };
        const double shift = roots[i].error > 0 && ends[i].sensitivity != 0
                                 ? roots[i].error * ends[i].sensitivity
                                 : 0.0;
        set(i, side, in_units(0.0), ends[i].flag,
            shift == 0 ? 0.0 : 0.5 * (in_units(shift) - in_units(-shift)));
      }
    });
  }

  void count_lost(std::size_t i, const CriticalRoots& simulated) {
    intervals_[i].without_estimate =
        std::max(intervals_[i].without_estimate, simulated.without_estimate);
  }

  // Along a curve, the best parameters at one end carry on smoothly from those at the last two.
  End hint_for(std::size_t i, const std::vector<End>& ends, const Box& box) const {
    if (i < 2) return i == 0 ? End() : ends[0];
    End hint = ends[i - 1];
    const Vector& before = ends[i - 2].theta;
    if (hint.theta.size() == 0 || before.size() == 0) return hint;
    const auto along = [&](std::size_t back) { return quantities_[i - back].given().first; };
    const double pace = (along(0) - along(1)) / (along(1) - along(2));
    const Vector move = pace * (hint.theta - before);
    if (pace > 0 && pace < 2 && box.strides_in(move) < 0.3 && move.norm() < 0.1 * hint.theta.norm())
      hint.theta = box.clamp(hint.theta + move);
    return hint;
  }

  std::vector<End> find_ends(const Profiler& profiler, const std::vector<Estimated>& roots) const {
    std::vector<End> ends;
    ends.reserve(roots.size());
    for (std::size_t i = 0; i < roots.size(); ++i) {
      const End hint = hint_for(i, ends, profiler.box());
      ends.push_back(find_end(profiler, quantities_[i], roots[i].value, &hint));
      if (options_.workers.progress && i % 64 == 63) options_.workers.progress(i, roots.size());
    }
    return ends;
  }

  // How much a quantity rests on the shape of the curve, from 0 up, towards long lives (`way` is
  // 1) or short ones (-1). For a point, that is how far it lies beyond the failures.
  double reliance_on_shape(const Quantity& quantity, double way) const {
    if (!quantity.is_on_curve()) return way > 0 && fit_.status() == Status::limit ? 1.0 : 0.0;
    const double u = quantity.held_at(estimated_level(quantity)).point().u;
    return 4.0 * std::max(way > 0 ? u : -1.0 - u, 0.0);
  }

  // Beyond the failures, the distribution of the root depends on a shape that the data hardly tell,
  // and the curve at the bound can be quite unlike the estimate. So the root is simulated again
  // from the curve at the farthest bound, and the larger critical value stands.
  bool widen_from_bounds(double side, const std::vector<End>& ends, std::vector<Estimated>& roots) {
    bool widened = false;
    for (const double way : {1.0, -1.0}) {
      std::vector<std::pair<double, std::size_t>> reliant;
      for (std::size_t i = 0; i < ends.size(); ++i) {
        const double reliance = reliance_on_shape(quantities_[i], way);
        if (reliance > 0 && ends[i].theta.size() > 0) reliant.emplace_back(reliance, i);
      }
      if (reliant.empty()) continue;
      std::vector<Quantity> chosen;
      chosen.reserve(reliant.size());
      for (const auto& [reliance, i] : reliant) chosen.push_back(quantities_[i]);
      const Vector& truth = ends[std::max_element(reliant.begin(), reliant.end())->second].theta;
      const std::vector<CriticalRoots> again = calibrate(state_, truth, chosen, tail_, options_);
      for (std::size_t k = 0; k < again.size(); ++k) {
        const auto [reliance, i] = reliant[k];
        const Estimated& root = side < 0 ? again[k].lower : again[k].upper;
        if (!(side * root.value > side * roots[i].value)) continue;
        roots[i] = {roots[i].value + (std::min(reliance, 1.0) * (root.value - roots[i].value)),
                    root.error};
        count_lost(i, again[k]);
        widened = true;
      }
    }
    return widened;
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
