// Profile likelihoods on a grid, in one or two dimensions.
#include <algorithm>
#include <cmath>

#include "bounds/bound.hpp"

namespace runout {
namespace {

using namespace detail;

// The signed root at which the relative likelihood is 0.005.
constexpr double kRoot = 3.255;

// The best run at a point of the grid, in no more room than it needs.
struct Summit {
  double value = -kInfinity;
  Eigen::VectorXd theta;
  Eigen::MatrixXd hessian;
};

Profiler profiler_of(const FitState& fit) {
  fit.require_estimate();
  return {*fit.model, fit.setting, fit.holds, fit.estimate.findings};
}

Quantity free_quantity(const FitState& fit, std::string_view name) {
  Quantity quantity = Quantity::named(fit, name);
  if (quantity.kind() == Quantity::Kind::parameter &&
      is_held(fit.holds, *fit.model, quantity.index())) {
    throw std::invalid_argument(
        std::string(name) + " is fixed, so it has no profile. Fit the model without fixing it.");
  }
  return quantity;
}

std::vector<Quantity> held_along(const FitState& fit, const ProfileAxis& axis) {
  const Quantity quantity = free_quantity(fit, axis.name);
  const bool is_logit = axis.name == "qlogisp";
  std::vector<Quantity> result;
  const std::vector<double>& values = axis.values;
  for (std::size_t i = 0; i < values.size(); ++i) {
    // A grid that passes through zero may miss it by a rounding error.
    const bool passes_zero = i > 0 && i + 1 < values.size() &&
                             abs(values[i]) < 1e-12 * std::min(-values[i - 1], values[i + 1]);
    const double value = passes_zero ? 0.0 : values[i];
    result.push_back(quantity.held_at(is_logit ? std::min(value, quantity.extreme_level(1.0))
                                               : quantity.level_of(value)));
  }
  return result;
}

}  // namespace

// From where the profile has fallen to 0.005 on one side to the same on the other. Where it never
// does, the range shows enough of the plateau to make that plain.
std::vector<double> Fit::profile_range(std::string_view name, int points) const {
  Profiler profiler = profiler_of(*state_);
  profiler.spread_seeds(kRoot);
  const Quantity quantity = free_quantity(*state_, name);
  const bool is_usp = quantity.kind() == Quantity::Kind::usp;
  const bool is_linear =
      !is_usp && !state_->model->description().parameters[quantity.index()].positive;
  const double plateau = is_usp ? 12.0 : (is_linear ? 2.0 : 6.0);
  double low = find_end(profiler, quantity, -kRoot).level;
  double high = find_end(profiler, quantity, kRoot).level;
  const double estimate = is_usp ? diagnostics().usp[quantity.index()]
                                 : quantity.level_of(parameters()[quantity.index()]);
  const double centre = std::isfinite(estimate)
                            ? estimate
                            : (std::isfinite(low) ? low : (std::isfinite(high) ? high : 0.0));
  const double reach = std::isfinite(estimate) ? plateau : 1.5 * plateau;
  if (!std::isfinite(low)) low = centre - reach;
  if (!std::isfinite(high)) high = centre + reach;
  // Evenly spaced, unless the range spans decades or is lopsided. The estimate is one of the
  // points.
  const double near_side = std::min(estimate - low, high - estimate);
  const bool lopsided = near_side > 0 && high - low > 5.0 * near_side;
  const bool in_units = is_linear && high - low < 3.0 && !lopsided;
  const auto to_axis = [&](double level) {
    return lopsided ? std::asinh((level - estimate) / near_side)
                    : (in_units ? quantity.in_user_units(level) : level);
  };
  const double step = (to_axis(high) - to_axis(low)) / std::max(points - 1, 1);
  std::vector<double> result;
  for (int i = 0; i < points; ++i) {
    double x = to_axis(low) + (i * step);
    if (i > 0 && i < points - 1 && abs(x - to_axis(estimate)) < 0.5 * step) x = to_axis(estimate);
    result.push_back(
        in_units ? x
                 : quantity.in_user_units(lopsided ? estimate + (near_side * std::sinh(x)) : x));
  }
  return result;
}

// Each point starts from the seeds and from its neighbours, in a sweep forwards and one back.
Table Fit::profile(const ProfileAxis& rows, const std::optional<ProfileAxis>& columns,
                   const Workers& workers) const {
  Profiler profiler = profiler_of(*state_);
  profiler.spread_seeds(columns ? 1.0 : 2.0 * kRoot);
  if (columns && columns->name == rows.name)
    throw std::invalid_argument("Give two different names for a two-dimensional profile.");
  const std::vector<Quantity> down = held_along(*state_, rows);
  const std::vector<Quantity> across =
      columns ? held_along(*state_, *columns) : std::vector<Quantity>();
  const auto width = static_cast<std::ptrdiff_t>(columns ? across.size() : 1);
  const std::ptrdiff_t count = static_cast<std::ptrdiff_t>(down.size()) * width;
  std::vector<Summit> runs(count);

  const auto improve = [&](std::ptrdiff_t i, std::ptrdiff_t way, Held held) {
    Run best;
    for (const std::ptrdiff_t j : {i - way, width > 1 ? i - (way * width) : -1}) {
      if (j < 0 || j >= count || runs[j].value == -kInfinity) continue;
      const Run run = profiler.from(held, runs[j].theta, runs[j].hessian);
      if (run.value > best.value) best = run;
    }
    if (way > 0) best = profiler.best_of_seeds(held, best);
    if (best.value > runs[i].value) runs[i] = {best.value, best.x, best.local.hessian};
  };
  for (const std::ptrdiff_t way : {1, -1}) {
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const std::ptrdiff_t i = way > 0 ? k : count - 1 - k;
      if (columns) {
        improve(i, way, {&down[i / width], &across[i % width]});
      } else {
        improve(i, way, {&down[i]});
      }
      if (workers.progress && way > 0 && k % 32 == 31) workers.progress(k, count);
    }
  }

  Table loglik(down.size());
  for (std::ptrdiff_t i = 0; i < count; ++i)
    loglik[i / width].push_back(runs[i].value + state_->setting.sample->loglik_offset);
  return loglik;
}

}  // namespace runout
