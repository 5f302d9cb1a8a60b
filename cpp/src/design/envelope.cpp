#include "design/envelope.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "api/internals.hpp"
#include "api/request.hpp"
#include "bounds/likelihood_ends.hpp"
#include "design/doubts.hpp"
#include "design/trace.hpp"
#include "estimation/words.hpp"

namespace runout {
namespace {

using namespace detail;

// Twenty of them lie beyond the bound.
int fewest_replicates(double confidence) {
  return static_cast<int>(std::min(std::round(20.0 / (1.0 - confidence)), 1e6));
}

// Each model is simulated for itself and for each departure. A curve costs about as much as ten
// lines, and the integral over lots a hundred times its model. Fewer replicates keep the
// confidence, and add only Monte Carlo error.
int affordable_replicates(const std::vector<Contender>& contenders,
                          const IntervalOptions& options) {
  constexpr double kMostSpecimensOfLines = 2.4e7;
  double lines = 0.0;
  for (const Contender& each : contenders) {
    lines += static_cast<double>(1 + each.departures.size()) *
             (Access::of(each.fit).model->is_straight() ? 1.0 : 10.0) *
             (each.fit.effects().lot ? 100.0 : 1.0);
  }
  const std::vector<double>& weight = Access::of(contenders[0].fit.data()).weight;
  const double specimens = std::accumulate(weight.begin(), weight.end(), 0.0);
  const double fewest = fewest_replicates(options.confidence);
  const double affordable =
      fewest * std::floor(kMostSpecimensOfLines / (lines * specimens * fewest));
  return static_cast<int>(std::min<double>(std::max(affordable, fewest), options.replicates));
}

IntervalOptions lower_bounds(const Data& data, const DesignOptions& design) {
  for (const auto& [name, value] :
       {std::pair("survival", design.survival), std::pair("confidence", design.confidence)}) {
    if (value >= 0.5 && value < 1.0) continue;
    throw DataError(std::string(name) + " is " + number(value) +
                    ": give a fraction from 0.5 to below 1, such as 0.95 for 95%.");
  }
  IntervalOptions options;
  options.confidence = design.confidence;
  options.side = Side::lower;
  const bool simulates = !why_not_calibrated(data) && design.replicates != 0;
  options.method = simulates ? Method::calibrated : Method::likelihood;
  options.replicates = design.replicates.value_or(
      std::max(options.replicates, fewest_replicates(design.confidence)));
  options.seed = design.seed;
  options.workers = design.workers;
  return options;
}

// Over the lives that all the curves have. Where two cross, the chord lies below both.
std::vector<DesignPoint> lowest_of(const std::vector<DesignCurve>& curves) {
  double first = 0.0;
  double last = kInfinity;
  std::set<double> lives;
  for (const DesignCurve& curve : curves) {
    first = std::max(first, curve.points().front().cycles);
    last = std::min(last, curve.points().back().cycles);
    for (const DesignPoint& point : curve.points()) lives.insert(point.cycles);
  }
  std::vector<DesignPoint> points;
  for (const double cycles : lives) {
    if (cycles < first || cycles > last) continue;
    if (!points.empty() && cycles < points.back().cycles * (1.0 + 1e-7)) continue;
    DesignPoint lowest{cycles, kInfinity};
    for (std::size_t i = 0; i < curves.size(); ++i) {
      const double stress = curves[i].strength(cycles);
      if (stress < lowest.stress) lowest = {cycles, stress, i};
    }
    points.push_back(lowest);
  }
  return points;
}

// The best fit comes first. A point's model is a place among the contenders, and becomes one here.
std::vector<DesignModel> parts_of(const std::vector<Contender>& contenders,
                                  std::vector<DesignPoint>& points) {
  std::vector<DesignModel> models;
  std::vector<std::size_t> places;
  for (const Contender& each : contenders) {
    places.push_back(models.size());
    models.push_back({each.fit, DesignModel::Part::higher, each.gap});
    for (const Fit& fit : each.alternatives) {
      models.push_back({fit, DesignModel::Part::calibrates, each.gap});
      if (fit.distribution() != each.best.distribution()) continue;
      std::swap(models.back(), models[places.back()]);
      places.back() = models.size() - 1;
    }
  }
  for (DesignPoint& point : points) {
    point.model = places[point.model];
    models[point.model].part = DesignModel::Part::governs;
  }
  return models;
}

// An end that could not be computed makes the outermost unknown too.
std::vector<Interval> outermost(const std::vector<Fit>& fits, QuantityMaker make,
                                const std::vector<double>& first, const std::vector<double>& second,
                                double p, const IntervalOptions& options) {
  std::vector<Interval> out;
  for (const Contender& each : contenders_among(fits, p, options)) {
    const auto own = intervals_along(each.fit, make, first, second, each.options, each.departures);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (i == out.size()) {
        const FitState& best = Access::of(each.best);
        const Quantity quantity = make(best, first[i], second[i % second.size()]);
        out.push_back(own[i]);
        out[i].estimate = quantity.in_user_units(estimated_level(best, quantity));
      }
      Interval& all = out[i];
      if (own[i].lower < all.lower || std::isnan(own[i].lower)) {
        all.lower = own[i].lower;
        all.lower_flag = own[i].lower_flag;
        all.lower_error = own[i].lower_error;
      }
      if (own[i].upper > all.upper || std::isnan(own[i].upper)) {
        all.upper = own[i].upper;
        all.upper_flag = own[i].upper_flag;
        all.upper_error = own[i].upper_error;
      }
    }
  }
  return out;
}

double least_of(const std::vector<double>& p) {
  return p.empty() ? 0.5 : *std::min_element(p.begin(), p.end());
}

}  // namespace

DesignCurve design_curve(const std::vector<Fit>& fits, const DesignOptions& options) {
  if (fits.empty()) throw std::invalid_argument("There are no fits: give at least one.");
  if (!options.effects.empty() || !options.at.empty())
    throw std::invalid_argument("Fits have effects and conditions of their own: see Fit::at.");
  IntervalOptions bounds = lower_bounds(fits[0].data(), options);
  const double p = 1.0 - options.survival;
  if (const Fit& only = fits[0]; fits.size() == 1) {
    const double failures = Access::of(only).setting.sample->failures.total_weight;
    const bool rises =
        only.has_estimate() && Access::of(only).holder().is_straight() && turns_back(only, 0.05);
    if (!only.has_estimate() || failures <= only.free_parameters() || rises)
      throw FitError(why_no_design(fits));
  }
  std::vector<Contender> contenders = contenders_among(fits, p, bounds);
  if (!options.replicates) bounds.replicates = affordable_replicates(contenders, bounds);
  for (Contender& each : contenders) each.options.replicates = bounds.replicates;
  std::vector<DesignCurve> curves;
  int without_estimate = 0;
  for (const Contender& contender : contenders) {
    Trace bound = trace(contender, p);
    if (bound.points.empty()) throw FitError(why_no_design(fits));
    if (curves.empty()) without_estimate = bound.without_estimate;
    curves.emplace_back(std::move(bound.points));
  }
  std::vector<DesignPoint> points = lowest_of(curves);
  if (points.size() < 2) throw FitError(why_no_design(fits));

  DesignCurve curve(std::move(points));
  curve.models_ = parts_of(contenders, curve.points_);
  if (fits.size() == 1) curve.models_[0].part = DesignModel::Part::assumed;
  if (bounds.method == Method::calibrated) curve.replicates_ = bounds.replicates;
  curve.doubts_ = doubts_of_choice(curve, fits, p);
  for (std::string& doubt : doubts_of_reach(curve, contenders[0].best, p))
    curve.doubts_.push_back(std::move(doubt));
  if (without_estimate > 0.2 * bounds.replicates) {
    curve.doubts_.push_back(std::to_string(without_estimate) + " of " +
                            std::to_string(bounds.replicates) +
                            " simulated tests had no estimate, so the confidence holds only for "
                            "tests that do. These data barely support the model.");
  }
  return curve;
}

DesignCurve design_curve(const Data& data, const DesignOptions& options) {
  CompareOptions models;
  models.threads = options.workers.threads;
  models.effects = options.effects;
  std::vector<Fit> fits = compare(data, models);
  for (Fit& each : fits) each = each.at(options.at);
  DesignOptions rest = options;
  rest.effects = {};
  rest.at = {};
  return design_curve(fits, rest);
}

DesignCurve design_curve(const Fit& fit, const DesignOptions& options) {
  return design_curve(std::vector{fit}, options);
}

std::vector<Interval> detail::life_intervals(const std::vector<Fit>& fits,
                                             const std::vector<double>& stress,
                                             const std::vector<double>& p,
                                             const IntervalOptions& options) {
  return outermost(fits, Quantity::life, stress, p, least_of(p), options);
}

std::vector<Interval> detail::strength_intervals(const std::vector<Fit>& fits,
                                                 const std::vector<double>& cycles,
                                                 const std::vector<double>& p,
                                                 const IntervalOptions& options) {
  return outermost(fits, Quantity::strength, cycles, p, least_of(p), options);
}

std::vector<Interval> detail::cdf_intervals(const std::vector<Fit>& fits,
                                            const std::vector<double>& stress,
                                            const std::vector<double>& cycles,
                                            const IntervalOptions& options) {
  return outermost(fits, Quantity::probability, stress, cycles, 0.05, options);
}

}  // namespace runout
