#include "design/contenders.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "api/internals.hpp"
#include "api/request.hpp"
#include "bounds/likelihood_ends.hpp"
#include "design/doubts.hpp"
#include "design/growth.hpp"

namespace runout::detail {
namespace {

// A distribution is ruled out if twice its log-likelihood is this far below another's.
constexpr double kRuledOut = 8.0;
// The share of the correction in AICc that is charged. All of it would shut curves out of small
// tests, and a line through a bend gives a needlessly low bound.
constexpr double kCorrection = 0.3;

const Description& description_of(const Fit& fit) { return Access::of(fit).model->description(); }

double score_of(const Fit& fit) {
  // A line may have too few failures for AICc, but then it has no rival.
  return fit.aic() + (kCorrection * std::min(fit.aicc() - fit.aic(), 100.0));
}

bool includes_the_defaults(const std::vector<Fit>& fits) {
  std::set<std::pair<Relationship, Distribution>> found;
  for (const Fit& fit : fits) {
    if (description_of(fit).is_default) found.emplace(fit.relationship(), fit.distribution());
  }
  return found.size() == default_relationships().size() * all_distributions().size();
}

// Box-Cox quantiles turn back so readily that its bounds are often zero, and the departures stand
// in for its growing scatter. The Fréchet's lower tail is too short to design on, and the
// loglogistic's falls as the Weibull's does.
bool stands_for_the_defaults(const Fit& fit) {
  const Description& description = description_of(fit);
  return !(description.is_default && description.scatter_varies) &&
         (fit.distribution() == Distribution::lognormal ||
          fit.distribution() == Distribution::weibull);
}

// Of some fits of one model: the lognormal, unless it is ruled out, and else the best. Its bound
// varies least from test to test.
Contender contender_of(const std::vector<Fit>& fits) {
  const auto worse = [](const Fit& a, const Fit& b) { return a.loglik() < b.loglik(); };
  const Fit& best = *std::max_element(fits.begin(), fits.end(), worse);
  const auto is_allowed = [&](const Fit& fit) { return fit.aic() < best.aic() + kRuledOut; };
  Contender out{best, best, score_of(best)};
  for (const Fit& fit : fits) {
    if (fit.distribution() == Distribution::lognormal && is_allowed(fit)) out.fit = fit;
  }
  for (const Fit& fit : fits) {
    if (fit.distribution() == out.fit.distribution() || !is_allowed(fit)) continue;
    out.alternatives.push_back(fit);
    out.departures.emplace_back(out.fit.distribution(), fit.distribution(), 1.0);
  }
  return out;
}

bool is_left_to_its_limit(const Fit& fit, const std::vector<Fit>& eligible) {
  const std::optional<Fit> limit = fit.limit();
  return limit && limit->relationship() != fit.relationship() &&
         std::any_of(eligible.begin(), eligible.end(), [&](const Fit& other) {
           return other.relationship() == limit->relationship();
         });
}

bool is_one_curve(const FitState& a, const FitState& b) {
  const auto same = [](const HeldParameter& x, const HeldParameter& y) {
    return x.index() == y.index() && x.held_value() == y.held_value();
  };
  const Model& one = a.plain_model();
  const Model& other = b.plain_model();
  return (&one == &other || one.description().typed.is_same_curve(other.description().typed)) &&
         names_of(*a.model) == names_of(*b.model) && (a.view == nullptr) == (b.view == nullptr) &&
         std::equal(a.holds.begin(), a.holds.end(), b.holds.begin(), b.holds.end(), same);
}

// Without simulation there are no departures, so each distribution contends for itself.
std::vector<Contender> grouped(const std::vector<Fit>& eligible, bool simulates) {
  std::vector<std::vector<Fit>> groups;
  for (const Fit& fit : eligible) {
    const auto is_alike = [&](const std::vector<Fit>& group) {
      return simulates && is_one_curve(Access::of(group[0]), Access::of(fit));
    };
    const auto group = std::find_if(groups.begin(), groups.end(), is_alike);
    (group == groups.end() ? groups.emplace_back() : *group).push_back(fit);
  }
  std::vector<Contender> all;
  all.reserve(groups.size());
  for (const auto& group : groups) all.push_back(contender_of(group));
  std::vector<Contender> kept;
  std::copy_if(all.begin(), all.end(), std::back_inserter(kept),
               [&](const Contender& each) { return !is_left_to_its_limit(each.fit, eligible); });
  return kept.empty() ? all : kept;
}

void require_one_data_set(const std::vector<Fit>& fits) {
  if (fits.empty()) throw std::invalid_argument("There are no fits: give at least one.");
  Conditions conditions;
  const DataState& first = Access::of(fits[0].data());
  for (const Fit& fit : fits) {
    Access::of(fit).require_condition();
    for (const auto& [name, value] : fit.conditions()) {
      if (conditions.try_emplace(name, value).first->second != value)
        throw std::invalid_argument("These fits are for different values of " + name +
                                    ": give one.");
    }
    const DataState& data = Access::of(fit.data());
    if (data.stress != first.stress || data.cycles != first.cycles || data.failed != first.failed ||
        data.weight != first.weight || data.intact_at != first.intact_at)
      throw std::invalid_argument("These fits are of different data: give fits of one data set.");
  }
}

}  // namespace

bool has_support(const Fit& fit) {
  const FitState& state = Access::of(fit);
  const double spare = state.setting.sample->failures.total_weight - fit.free_parameters();
  if (state.model->is_straight()) return spare > 0;
  const std::vector<double>& stress = fit.data().stress();
  const auto [low, high] = std::minmax_element(stress.begin(), stress.end());
  return spare > 1 &&
         std::any_of(stress.begin(), stress.end(),
                     [low = *low, high = *high](double s) { return s > low && s < high; });
}

std::vector<Contender> contenders_among(const std::vector<Fit>& fits, double p,
                                        const IntervalOptions& options) {
  require_one_data_set(fits);
  const double z = std::max(normal_root(1.0, checked_tail(options)), 0.0);
  if (fits.size() == 1) {
    Access::of(fits[0]).require_estimate();
    return {{fits[0], fits[0], 0.0, options}};
  }
  const bool usual = includes_the_defaults(fits);
  std::vector<Fit> eligible;
  std::copy_if(fits.begin(), fits.end(), std::back_inserter(eligible), [&](const Fit& fit) {
    return fit.has_estimate() && (!usual || stands_for_the_defaults(fit)) && has_support(fit) &&
           !turns_back(fit, std::min(p, 0.05));
  });
  if (eligible.empty()) throw FitError(why_no_design(fits));

  // A departure is that of a specimen's own scatter, which is not all of it where lots differ.
  const auto has_lots = [](const Fit& fit) { return fit.effects().lot.has_value(); };
  const bool simulates =
      options.method == Method::calibrated && std::none_of(fits.begin(), fits.end(), has_lots);
  std::vector<Contender> contenders = grouped(eligible, simulates);
  // Rounded, so that models with one likelihood keep their order whatever the units.
  const auto fits_better = [](const Contender& a, const Contender& b) {
    return a.gap < b.gap - 1e-5;
  };
  std::iter_swap(contenders.begin(),
                 std::min_element(contenders.begin(), contenders.end(), fits_better));
  const double best = contenders[0].gap;
  std::vector<Contender> chosen;
  for (Contender& each : contenders) {
    each.gap = std::max(each.gap - best, 0.0);
    if (!chosen.empty() && !(each.gap < z * z)) continue;
    each.options = options;
    if (each.gap > 0) {
      const double tail = cdf(Distribution::lognormal, -sqrt((z * z) - each.gap));
      each.options.confidence = 1.0 - (options.side == Side::both ? 2.0 * tail : tail);
    }
    const Description& description = description_of(each.fit);
    if (usual && simulates && !description.scatter_varies && !description.scatters) {
      for (const double growth : growths_to_allow_for(Access::of(each.fit)))
        each.departures.emplace_back(each.fit.distribution(), each.fit.distribution(), growth);
    }
    chosen.push_back(each);
  }
  return chosen;
}

}  // namespace runout::detail
