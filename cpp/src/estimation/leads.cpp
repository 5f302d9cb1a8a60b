#include "estimation/leads.hpp"

#include <algorithm>

#include "estimation/ridges.hpp"

namespace runout::detail {
namespace {

void follow_roughness(const Roughness& rough, Explorer& explorer) {
  const Likelihood& likelihood = explorer.likelihood();
  const Model& model = likelihood.model();
  const Findings& findings = explorer.findings();
  const auto add = [&](const Run& run) {
    if (run.outcome == Outcome::converged && run.value > findings.height() + 1e-5 &&
        limit_at(model, likelihood.box(), run.x) == nullptr)
      explorer.keep(run);
  };
  rough.overlooked(likelihood.sample(), {&likelihood, likelihood.box(), {}},
                   model.reshaped(explorer.line(), model.description().shapes[0]),
                   explorer.height() + 1e-5, findings.edge.loglik > findings.height(),
                   std::cref(add));
}

// The log-likelihoods of the peaks among ridges that have had a search around them.
using Circled = ShortList<double, 6>;

// The highest that has not, if it rivals the best and there is room to note it.
const Peak* next_to_circle(const Findings& findings, Circled& circled) {
  for (const Peak& peak : findings.peaks) {
    const auto is_same = [&](double loglik) { return abs(loglik - peak.loglik) < 1e-3; };
    if (std::any_of(circled.begin(), circled.end(), is_same)) continue;
    return peak.loglik > findings.height() - 1.0 && circled.try_push(peak.loglik) ? &peak : nullptr;
  }
  return nullptr;
}

void follow_ridges(const Ridges& ridges, Explorer& explorer) {
  const auto climb_around = [&](const Vector& theta) {
    for (const Vector& each : ridges.starts(explorer.likelihood(), theta, explorer.height()))
      explorer.climb_from(each);
  };
  const std::vector<Limit>& limits = explorer.likelihood().model().description().limits;
  if (!limits.empty() && limits[0].model->is_straight() &&
      explorer.best_limit() > explorer.findings().height() - kClear)
    climb_around(limits[0].embed(explorer.line()));
  Circled circled;
  while (const Peak* peak = next_to_circle(explorer.findings(), circled))
    climb_around(Vector(peak->theta));
}

}  // namespace

void follow_leads(Explorer& explorer) {
  const Model& model = explorer.likelihood().model();
  if (const Roughness* rough = model.description().rough) follow_roughness(*rough, explorer);
  if (const Ridges* ridges = ridges_of(model)) follow_ridges(*ridges, explorer);
}

}  // namespace runout::detail
