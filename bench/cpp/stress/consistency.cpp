#include "consistency.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "estimation/state.hpp"
#include "math/random.hpp"

namespace stress {
namespace {

using runout::Bound;
using runout::Interval;
using runout::IntervalOptions;
using runout::Method;

// The 95% point of chi-square with one degree of freedom, halved.
constexpr double kDrop = 1.920729410347062;

template <class... Parts>
std::string words(const Parts&... parts) {
  std::ostringstream text;
  text.precision(9);
  ((text << parts << ' '), ...);
  return text.str();
}

IntervalOptions by(Method method, double confidence = 0.95) {
  IntervalOptions options;
  options.method = method;
  options.confidence = confidence;
  options.replicates = 99;
  return options;
}

// With a slack of 0.1%, and NaN in order with everything.
bool in_order(double a, double b) {
  return !(a > b && (std::isinf(a - b) || a - b > 1e-3 * std::max(std::abs(a), std::abs(b))));
}

class Auditor {
 public:
  explicit Auditor(const runout::Fit& fit) : fit_(fit) {}

  Audit result;

  void estimates() {
    if (!std::isfinite(fit_.loglik() + fit_.aic() + fit_.bic()))
      result.silent_nan.emplace_back("log-likelihood");
    // At a limit, the parameters of the full model may have no value.
    runout::Fit simplest = fit_;
    while (simplest.limit()) simplest = *simplest.limit();
    for (const std::string& name : simplest.parameter_names()) {
      if (std::isnan(simplest.parameter(name))) result.silent_nan.push_back(name);
    }
  }

  void quantiles(double stress, double cycles, double p) {
    const double life = fit_.life(stress, p);
    const double strength = fit_.strength(cycles, p);
    const bool unique = fit_.strength_is_unique(cycles, p);
    if (std::isnan(life + fit_.cdf(stress, cycles) + fit_.pdf(stress, cycles)) ||
        (unique && std::isnan(strength))) {
      result.silent_nan.push_back(words("prediction at", stress, cycles, p));
    }
    // A step in the cdf must only straddle p.
    const auto brackets = [&](double below, double above) {
      return below < p + 1e-6 && above > p - 1e-6;
    };
    constexpr double kHair = 1.0 + 1e-9;
    if (is_ordinary(life) &&
        !brackets(fit_.cdf(stress, life / kHair), fit_.cdf(stress, life * kHair)))
      result.inconsistent.push_back(words("life against cdf at", stress, p));
    if (unique && is_ordinary(strength) &&
        !brackets(fit_.cdf(strength / kHair, cycles), fit_.cdf(strength * kHair, cycles)))
      result.inconsistent.push_back(words("strength against cdf at", cycles, p));
  }

  // A bound on life or strength is where the opposite bound on the fraction failed is p.
  void life(double stress, double p) {
    const std::string what = words("life at", stress, p);
    const Interval wide =
        nested(what, [&](const auto& how) { return fit_.life_interval(stress, p, how); });
    for_each_end(wide, [&](double end, double side) { dual(what, side, p, {stress, end}); });
  }

  void strength(double cycles, double p) {
    if (!fit_.strength_is_unique(cycles, p)) return;
    const std::string what = words("strength at", cycles, p);
    const Interval wide =
        nested(what, [&](const auto& how) { return fit_.strength_interval(cycles, p, how); });
    // An end at the ultimate strength is that of the range, and has no cdf.
    const auto* condition = runout::detail::Access::of(fit_).frame().condition;
    const double highest = condition == nullptr ? HUGE_VAL : condition->stress.highest();
    if (std::isfinite(wide.upper) && wide.upper > highest)
      result.inconsistent.push_back(words(what, "ends beyond the ultimate strength"));
    for_each_end(wide, [&](double end, double side) {
      if (end < 0.999 * highest) dual(what, side, p, {end, cycles});
    });
  }

  // At each end, the profile falls through the level that defines it.
  void parameter(const std::string& name) {
    const Interval wide =
        nested(name, [&](const auto& how) { return fit_.parameter_interval(name, how); });
    for_each_end(wide, [&](double end, double side) {
      const double hair = side * 1e-5 * std::abs(end);
      const auto profile = fit_.profile({name, {end - hair, end + hair}});
      const double inside = fit_.loglik() - profile[0][0];
      const double outside = fit_.loglik() - profile[1][0];
      if (!(inside < kDrop + 0.02 && outside > kDrop - 0.02))
        result.inconsistent.push_back(words(name, end, "has drops of", inside, outside));
    });
  }

  void other_method(Method method, double stress, double p) {
    const std::string what = words("method", static_cast<int>(method), "life at", stress, p);
    const Interval interval = fit_.life_interval(stress, p, by(method));
    // Wald's method has no answer for an infinite life, and a percentile need not hold the
    // estimate.
    if (method == Method::wald && !is_ordinary(interval.estimate)) return;
    check(what, interval, method != Method::bootstrap);
  }

 private:
  static bool is_ordinary(double x) { return x > 1e-100 && x < 1e100; }

  void check(const std::string& what, const Interval& interval, bool holds_estimate = true) {
    ++result.intervals;
    if (interval.lower_flag == Bound::unknown || interval.upper_flag == Bound::unknown)
      result.unknown.push_back(words(what, interval.lower, interval.estimate, interval.upper));
    if (!in_order(interval.lower, interval.upper) ||
        (holds_estimate && !(in_order(interval.lower, interval.estimate) &&
                             in_order(interval.estimate, interval.upper)))) {
      result.inconsistent.push_back(
          words(what, "is out of order:", interval.lower, interval.estimate, interval.upper));
    }
  }

  // The 95% interval, which must hold the 80% one.
  template <class Ask>
  Interval nested(const std::string& what, const Ask& ask) {
    const Interval wide = ask(by(Method::likelihood));
    const Interval narrow = ask(by(Method::likelihood, 0.8));
    check(what, wide);
    check(what, narrow);
    if (!in_order(wide.lower, narrow.lower) || !in_order(narrow.upper, wide.upper)) {
      result.inconsistent.push_back(
          words(what, "is not nested:", wide.lower, narrow.lower, narrow.upper, wide.upper));
    }
    return wide;
  }

  template <class Visitor>
  static void for_each_end(const Interval& interval, const Visitor& visit) {
    if (interval.lower_flag == Bound::found && is_ordinary(std::abs(interval.lower)))
      visit(interval.lower, -1.0);
    if (interval.upper_flag == Bound::found && is_ordinary(std::abs(interval.upper)))
      visit(interval.upper, 1.0);
  }

  // The point is a stress and cycles. The bound on the cdf must pass p within a hair of it.
  void dual(const std::string& what, double side, double p, std::pair<double, double> point) {
    const double stress = point.first;
    const double cycles = point.second;
    IntervalOptions opposite = by(Method::likelihood, 0.975);
    opposite.side = side < 0 ? runout::Side::upper : runout::Side::lower;
    const auto bound_at = [&](double factor) {
      const Interval interval = fit_.cdf_interval(stress * factor, cycles * factor, opposite);
      check(words("cdf at", stress, cycles), interval);
      return side < 0 ? interval.upper : interval.lower;
    };
    const double before = bound_at(0.9999);
    const double after = bound_at(1.0001);
    if (std::min(before, after) > 1.02 * p || std::max(before, after) < 0.98 * p) {
      result.inconsistent.push_back(
          words(what, "ends at", stress, cycles, "where the cdf's bound is", before, after));
    }
  }

  const runout::Fit& fit_;
};

runout::Conditions conditions_of(const runout::Fit& fit, std::size_t row) {
  runout::Conditions conditions;
  for (const runout::Covariate& each : fit.data().covariates()) {
    if (each.name == fit.effects().lot) continue;
    conditions[each.name] = each.values[row];
    if (!each.levels.empty())
      conditions[each.name] = each.levels[static_cast<std::size_t>(each.values[row])];
  }
  return conditions;
}

}  // namespace

Audit audit(const runout::Fit& whole, std::uint64_t turn) {
  runout::detail::RandomStream random(1, turn);
  const auto one_of = [&](const auto& items) {
    return items[static_cast<std::size_t>(random.uniform() * static_cast<double>(items.size()))];
  };
  const auto specimen = static_cast<std::size_t>(turn % whole.data().size());
  const runout::Fit fit = whole.at(conditions_of(whole, specimen));
  const double tested = one_of(fit.data().stress());
  const double stress = (fit.effects().empty() ? tested : fit.data().stress()[specimen]) *
                        (0.95 + (0.1 * random.uniform()));
  const double cycles = one_of(fit.data().cycles()) * (0.5 + (2.0 * random.uniform()));
  const double p = one_of(std::vector{0.01, 0.1, 0.5});

  Auditor auditor(fit);
  auditor.estimates();
  auditor.quantiles(stress, cycles, p);
  auditor.other_method(Method::wald, stress, p);
  // The random fatigue limit costs as much as all the others together.
  if (fit.limit_distribution() && random.uniform() > 0.2) return auditor.result;
  const double choice = random.uniform();
  if (choice < 0.35) {
    auditor.life(stress, p);
  } else if (choice < 0.7) {
    auditor.strength(cycles, p);
  } else if (choice < 0.98) {
    const auto& state = runout::detail::Access::of(fit);
    std::vector<std::string> free;
    for (const std::string& name : fit.parameter_names()) {
      if (!is_held(state.holds, *state.model, parameter_index(*state.model, name)))
        free.push_back(name);
    }
    auditor.parameter(one_of(free));
  } else {
    auditor.other_method(choice < 0.99 ? Method::calibrated : Method::bootstrap, stress, p);
  }
  return auditor.result;
}

}  // namespace stress
