// The intervals of a Fit, by each method.
#include <algorithm>
#include <cmath>
#include <string>

#include "api/request.hpp"
#include "bayes/usp_jacobian.hpp"
#include "bounds/likelihood_ends.hpp"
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
    if (!quantity.is_predicted()) return point[quantity.index()];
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
        tail_(checked_tail(options)) {
    for (const Quantity& quantity : quantities_) intervals_.push_back(around_estimate(quantity));
  }

  std::vector<Interval> answer(const std::vector<Departure>& departures = {}) {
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
      by_likelihood(departures);
    }
    return intervals_;
  }

 private:
  double level_of(const Quantity& quantity) const {
    return quantity.kind() == Kind::usp ? fit_.diagnostics().usp[quantity.index()]
                                        : estimated_level(state_, quantity);
  }

  double standard_error(const Quantity& named) const {
    if (named.kind() == Kind::parameter) return fit_.standard_errors()[named.index()];
    const Matrix covariance = propagate(usp_jacobian(state_), state_.estimate.covariance);
    return sqrt(abs(covariance(named.index(), named.index())));
  }

  Interval around_estimate(const Quantity& quantity) const {
    const double level = level_of(quantity);
    Interval out{quantity.in_user_units(level), quantity.in_user_units(-kInfinity),
                 quantity.in_user_units(kInfinity)};
    out.lower_flag = out.upper_flag = Bound::open;
    if (!quantity.is_on_curve()) {
      if (quantity.kind() == Kind::parameter) out.estimate = state_.parameters()[quantity.index()];
      return out;
    }
    const auto [s, u, z] = quantity.held_at(level).point();
    out.extrapolated = state_.is_extrapolated(s, u);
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

  // The delta method, in the level. A parameter that need not be positive keeps its own scale.
  void by_wald() {
    const Curve curve = state_.curve();
    for (std::size_t i = 0; i < quantities_.size(); ++i) {
      const Quantity held = quantities_[i].held_at(level_of(quantities_[i]));
      const double estimate = intervals_[i].estimate;
      for_each_side([&](double side) {
        if (held.is_predicted()) {
          const Quantity simplest = held.of_model(*curve.model);
          Expansion local;
          simplest.expand(curve.theta, local);
          const double error =
              sqrt(local.gradient.dot(state_.estimate.covariance.lazyProduct(local.gradient))) /
              abs(simplest.slope(curve.theta));
          // A strength on a sharp threshold would seem to be known exactly.
          const Roughness* rough = curve.model->description().rough;
          const bool leaps = rough != nullptr && held.kind() == Kind::strength &&
                             rough->leaps_at(curve.theta, held.level());
          set(i, side,
              std::isfinite(held.level()) && !leaps
                  ? held.in_user_units(held.level() + (normal_root(side, tail_) * error))
                  : kNaN,
              Bound::found);
        } else {
          const double shift = normal_root(side, tail_) * standard_error(held);
          const bool positive = held.kind() == Kind::parameter &&
                                state_.model->description().parameters[held.index()].positive;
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
                   quantities_[0].is_predicted() ? curve.theta : refitter.parameters()};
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

  void by_likelihood(const std::vector<Departure>& departures) {
    std::unique_ptr<LikelihoodEnds> search;  // An optional would be zeroed throughout.
    if (departures.empty())
      search = std::make_unique<LikelihoodEnds>(state_, quantities_, tail_, options_, departures);
    for_each_side([&](double side) {
      const std::vector<Reached> ends =
          search ? search->on(side)
                 : ends_under(departures, state_, quantities_, tail_, options_, side);
      for (std::size_t i = 0; i < ends.size(); ++i) {
        const End& end = ends[i].end;
        const auto in_units = [&](double shift) {
          return quantities_[i].in_user_units(end.level + shift);
        };
        const double error = ends[i].root.error;
        const double shift = error > 0 && end.sensitivity != 0 ? error * end.sensitivity : 0.0;
        set(i, side, in_units(0.0), end.flag,
            shift == 0 ? 0.0 : 0.5 * (in_units(shift) - in_units(-shift)));
        intervals_[i].without_estimate =
            std::max(intervals_[i].without_estimate, ends[i].without_estimate);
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

}  // namespace

double detail::checked_tail(const IntervalOptions& options) {
  require_fraction("confidence", options.confidence);
  if (options.runout_at && *options.runout_at != kInfinity)
    require_positive("runout_at", *options.runout_at);
  const double tail = (1.0 - options.confidence) / (options.side == Side::both ? 2.0 : 1.0);
  const double needed = std::ceil((1.0 / std::min(tail, 1.0 - tail)) - 1.0 - 1e-6);
  if ((options.method == Method::calibrated || options.method == Method::bootstrap) &&
      options.replicates < needed) {
    throw std::invalid_argument(std::to_string(options.replicates) +
                                " replicates cannot give this confidence: it takes at least " +
                                number(needed, 15) + ", and ten times as many are better.");
  }
  return tail;
}

std::vector<Interval> detail::intervals_along(const Fit& fit, QuantityMaker make,
                                              const std::vector<double>& first,
                                              const std::vector<double>& second,
                                              const IntervalOptions& options,
                                              const std::vector<Departure>& departures) {
  Access::of(fit).require_estimate();
  if (second.size() != first.size() && second.size() != 1) {
    throw DataError(
        "Unequal lengths: give the second argument once, or once for each of the first.");
  }
  for (std::size_t i = 0; make != Quantity::strength && i < first.size(); ++i)
    Access::of(fit).require_bearable(first[i]);
  std::vector<Quantity> quantities;
  quantities.reserve(first.size());
  for (std::size_t i = 0; i < first.size(); ++i)
    quantities.push_back(make(Access::of(fit), first[i], second[second.size() == 1 ? 0 : i]));
  return Request(fit, std::move(quantities), options).answer(departures);
}

Interval detail::interval_on(const Fit& fit, const Quantity& quantity,
                             const IntervalOptions& options) {
  return Request(fit, {quantity}, options).answer()[0];
}

std::vector<Interval> Fit::life_intervals(const std::vector<double>& stress,
                                          const std::vector<double>& p,
                                          const IntervalOptions& options) const {
  return intervals_along(*this, Quantity::life, stress, p, options);
}
std::vector<Interval> Fit::strength_intervals(const std::vector<double>& cycles,
                                              const std::vector<double>& p,
                                              const IntervalOptions& options) const {
  return intervals_along(*this, Quantity::strength, cycles, p, options);
}
std::vector<Interval> Fit::cdf_intervals(const std::vector<double>& stress,
                                         const std::vector<double>& cycles,
                                         const IntervalOptions& options) const {
  return intervals_along(*this, Quantity::probability, stress, cycles, options);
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
  const Quantity quantity = Quantity::named(*state_, name);
  if (quantity.kind() == Kind::usp &&
      (options.method == Method::calibrated || options.method == Method::bootstrap)) {
    throw std::invalid_argument(std::string(name) +
                                " is a USP, which is defined by the extremes of these data and "
                                "would mean something else in each "
                                "simulated test. Use the method \"likelihood\" or \"wald\".");
  }
  return interval_on(*this, quantity, options);
}

}  // namespace runout
