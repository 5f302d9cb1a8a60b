#include "bounds/calibration.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <iterator>
#include <map>
#include <set>

#include "bounds/profiler.hpp"
#include "optimize/roots.hpp"
#include "simulation/refitter.hpp"

namespace runout::detail {
namespace {

constexpr int kKnots = 9;

// The quantity, held at its true value. One that is infinite, or very far from the data, is
// replaced by the nearest point of the same quantile curve that is not.
Quantity at_true_value(const Quantity& quantity, const Curve& truth) {
  Quantity held = quantity.held_at(quantity.level_at(truth.theta));
  if (!quantity.is_on_curve()) return held;
  auto [s, u, z] = held.point();
  if (quantity.kind() == Quantity::Kind::probability && !(abs(z) < 20.0)) {
    z = std::clamp(z, -6.0, 2.5);
    u = truth.life(s, z);
  }
  if (!(abs(u + 0.5) < 5.0)) {
    u = std::clamp(u, -5.5, 4.5);
    s = truth.strength(u, z).s;
  }
  if (abs(s - 0.5) > 5.0) {
    s = std::clamp(s, -4.5, 5.5);
    u = truth.life(s, z);
  }
  return held.through({s, u, z});
}

// The point next to `held` by which its fraction has really failed, under a departure.
Quantity under(const Departure& departure, Distribution fitted, const Quantity& held,
               const Curve& truth) {
  const Quantity::Point old = held.point();
  const double p = cdf(fitted, old.z);
  if (!truth.model->description().falls)
    return held.through({old.s, truth.life(old.s, departure.residual(old.s, p)), old.z});
  const auto excess = [&](double s) { return truth.at(s, old.u).z - departure.residual(s, p); };
  const Reach reach = Reach::of_stress(*truth.frame);
  return held.through(
      {rising_root(excess, old.s, reach.lowest, reach.highest, 1e-10), old.u, old.z});
}

// A quantity lies between two knots, the fraction `share` of the way from the first.
struct Between {
  std::size_t first, second;
  double share;
};

// Quantities that share one of their two coordinates lie along a curve, by the other. Picks knots
// on each curve, evenly spaced near the data and wider beyond. A quantity with no true value, such
// as a strength where the curve has turned back, is no knot while the curve has others.
std::vector<Between> choose_knots(const std::vector<Quantity>& quantities, const Curve& truth,
                                  std::vector<std::size_t>& knots) {
  std::set<double> firsts, seconds;
  for (const Quantity& quantity : quantities) {
    firsts.insert(quantity.given().first);
    seconds.insert(quantity.given().second);
  }
  std::map<double, std::multimap<double, std::size_t>> curves;
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    auto [along, shared] = quantities[i].given();
    if (firsts.size() < seconds.size()) std::swap(along, shared);
    curves[shared].emplace(std::asinh(along), i);
  }

  std::vector<Between> places(quantities.size());
  for (const auto& [shared, curve] : curves) {
    std::multimap<double, std::size_t> usable;
    std::copy_if(curve.begin(), curve.end(), std::inserter(usable, usable.end()),
                 [&](const auto& point) {
                   const Quantity held = at_true_value(quantities[point.second], truth);
                   return std::isfinite(held.value(truth.theta));
                 });
    if (usable.empty()) usable.insert(*curve.begin());
    const double low = usable.begin()->first;
    const double high = usable.rbegin()->first;
    std::map<double, std::size_t> chosen;
    const auto choose = [&](const auto& point) {
      if (chosen.emplace(point.first, knots.size()).second) knots.push_back(point.second);
    };
    for (int k = 0; k < kKnots; ++k)
      choose(*usable.lower_bound(std::min(low + ((high - low) * k / (kKnots - 1)), high)));
    choose(*usable.rbegin());
    if (usable.size() <= kKnots) std::for_each(usable.begin(), usable.end(), choose);
    for (const auto& [position, i] : curve) {
      const double along = std::clamp(position, low, high);
      const auto after = chosen.lower_bound(along);
      const auto before = after->first == along ? after : std::prev(after);
      places[i] = {
          before->second, after->second,
          after == before ? 0.0 : (along - before->first) / (after->first - before->first)};
    }
  }
  return places;
}

// Positive if the quantity is held above its estimate. One whose sign is `unwanted` is given as 0,
// which saves its profile. One that is `small` is only known to be so.
double signed_root(const Profiler& profiler, const Quantity& held, double unwanted, double small) {
  const Vector& estimate = profiler.seeds()[0].theta;
  const double side = held.value(estimate);
  if (side * unwanted > 0) return 0.0;
  const double enough = small > 0 ? profiler.maximum() - (0.5 * small * small) : kInfinity;
  const double ratio =
      2.0 * std::max(profiler.maximum() - profiler.best_of_seeds({&held}, {}, enough).value, 0.0);
  return std::copysign(
      sqrt(ratio), std::isnan(side) ? held.value(profiler.regular_point(held, estimate)) : side);
}

Estimated blend(const Estimated& a, const Estimated& b, double share) {
  if (share == 0.0) return a;
  return {((1.0 - share) * a.value) + (share * b.value), std::max(a.error, b.error)};
}

}  // namespace

// The rank of a sample quantile is binomial, so the order statistics one standard deviation to
// either side give its standard error.
Estimated order_statistic(std::vector<double>& draws, double p) {
  draws.erase(std::remove_if(draws.begin(), draws.end(), [](double x) { return std::isnan(x); }),
              draws.end());
  std::sort(draws.begin(), draws.end());
  const auto count = static_cast<double>(draws.size());
  const double from_end = std::floor((std::min(p, 1.0 - p) * (count + 1.0)) + 1e-9);
  if (from_end < 1.0) return {};
  const double rank = p < 0.5 ? from_end : count + 1.0 - from_end;
  const double deviation = sqrt(count * p * (1.0 - p));
  const double below = std::max(std::floor(rank - deviation), 1.0);
  const double above = std::min(std::ceil(rank + deviation), count);
  const auto at = [&](double r) { return draws[static_cast<std::size_t>(r) - 1]; };
  return {at(rank),
          at(above) == at(below) ? 0.0 : deviation * (at(above) - at(below)) / (above - below)};
}

Plan plan_of(const IntervalOptions& options) {
  Plan plan;
  if (options.runout_at) plan.runout_at = {*options.runout_at};
  plan.seed = options.seed;
  return plan;
}

std::vector<CriticalRoots> calibrate(const FitState& fit, const Vector& truth,
                                     const std::vector<Quantity>& quantities, double tail,
                                     const IntervalOptions& options,
                                     const std::optional<Departure>& departure) {
  const Curve curve{fit.model, &fit.frame(), truth};
  const Simulator simulator(fit, curve, plan_of(options), departure);
  std::vector<std::size_t> chosen;
  const std::vector<Between> places = choose_knots(quantities, curve, chosen);
  std::vector<Quantity> knots;
  knots.reserve(chosen.size());
  for (const std::size_t i : chosen) {
    const Quantity held = at_true_value(quantities[i], curve);
    knots.push_back(departure ? under(*departure, fit.setting.distribution, held, curve) : held);
  }
  // The critical root of a curve is never nearer zero than the normal one, and a departure only
  // widens a bound. So small roots are of no use, nor for one side are those of the other sign.
  const bool only_widens = (fit.model->shapes() > 0 || departure) && tail < 0.5;
  const double small = only_widens ? -0.85 * quantile(Distribution::lognormal, tail) : 0.0;
  const bool one_sign = only_widens && options.side != Side::both;
  const double unwanted = one_sign ? (options.side == Side::lower ? 1.0 : -1.0) : 0.0;

  const auto replicates = static_cast<std::size_t>(options.replicates);
  if (knots.size() * replicates > 50'000'000) {
    throw std::invalid_argument(
        "Too many separate points to calibrate at once: ask for fewer, or for fewer replicates.");
  }
  std::vector<std::vector<double>> roots(knots.size(), std::vector<double>(replicates, kNaN));
  std::atomic<int> without_estimate = 0;
  const auto profile = [&](std::size_t i, const Refitter& refitter, const Drawn&) {
    if (!refitter.has_estimate()) {
      ++without_estimate;
      return;
    }
    const Profiler profiler(*fit.model, refitter.setting(), refitter.holds(),
                            refitter.estimate().findings);
    for (std::size_t k = 0; k < knots.size(); ++k) {
      if (!std::isfinite(knots[k].value(truth))) continue;
      roots[k][i] =
          signed_root(profiler, knots[k].in(refitter.setting().sample->frame), unwanted, small);
    }
  };
  refit_simulated(fit, simulator, 0, replicates, options.workers, profile);

  std::vector<CriticalRoots> at_knots;
  at_knots.reserve(roots.size());
  for (auto& draws : roots)
    at_knots.push_back({order_statistic(draws, tail), order_statistic(draws, 1.0 - tail)});
  std::vector<CriticalRoots> result;
  result.reserve(places.size());
  for (const auto& [first, second, share] : places) {
    result.push_back({blend(at_knots[first].lower, at_knots[second].lower, share),
                      blend(at_knots[first].upper, at_knots[second].upper, share),
                      without_estimate});
  }
  return result;
}

}  // namespace runout::detail
