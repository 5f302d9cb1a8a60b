#include "estimation/leads.hpp"

#include <algorithm>

#include "effects/with_effects.hpp"
#include "estimation/ridges.hpp"
#include "estimation/starts.hpp"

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

// Whether moving the effects on scatter this way narrows only a few failures, which a curve can
// then pass close to.
bool narrows_few(const WithEffects& model, const Sample& sample, const Vector& way) {
  constexpr std::size_t kFew = 8;
  const Frame frame = sample.frame.at(nullptr);
  const auto widening = [&](std::size_t cell) {
    return model.shifts(frame, way, model.coding().x(cell)).scatter;
  };
  double least = kInfinity;
  double most = -kInfinity;
  for (std::size_t cell = 0; cell < model.coding().cells(); ++cell) {
    least = std::min(least, widening(cell));
    most = std::max(most, widening(cell));
  }
  std::size_t narrowed = 0;
  for (std::size_t cell = 0; cell < model.coding().cells() && narrowed <= kFew; ++cell) {
    if (widening(cell) < least + (0.25 * (most - least)))
      narrowed += sample.failures.starts[cell + 1] - sample.failures.starts[cell];
  }
  return narrowed <= kFew;
}

// Each effect on scatter narrows one level or all the others, and together they narrow the first.
void follow_scatter(const WithEffects& model, Explorer& explorer) {
  const Likelihood& likelihood = explorer.likelihood();
  Vector all = Vector::Zero(model.size());
  std::vector<Vector> ways;
  for (std::size_t i = 0; i < model.coding().terms().size(); ++i) {
    if (model.coding().terms()[i].on != Acts::scatter) continue;
    const Vector way = Vector::Unit(model.size(), model.curve().size() + static_cast<int>(i));
    ways.insert(ways.end(), {way, -way});
    all += way;
  }
  if (ways.size() > 2) ways.push_back(all);
  for (const Vector& way : ways) {
    if (!narrows_few(model, likelihood.sample(), way)) continue;
    const Peaks& peaks = explorer.findings().peaks;
    const Vector shape =
        peaks.empty() ? model.description().shapes[0] : model.shape_of(peaks[0].theta);
    Vector theta = settle(likelihood, explorer.line(), shape);
    Problem held = problem_of(likelihood, {});
    for (const double strides : {1.0, 2.0}) {
      for (int i = 0; i < way.size(); ++i) {
        if (way[i] != 0) held.box.lower[i] = held.box.upper[i] = strides * way[i];
      }
      const Run run = maximise(held, theta);
      if (run.outcome == Outcome::infeasible) break;
      theta = run.x;
      explorer.climb_from(theta);
    }
  }
}

// An effect on strength is one on life over the slope. If the slope of the pooled tests has the
// wrong sign, a run drives it to zero and the effects to infinity. The maximum lies beyond, where
// both have changed sign.
void cross_level_line(const WithEffects& model, Explorer& explorer) {
  const Findings& findings = explorer.findings();
  const Peak& lost = findings.edge.exists() ? findings.edge : findings.stalled;
  if (!model.is_straight() || !(lost.loglik > explorer.height())) return;
  Vector on_strength = Vector::Zero(model.size());
  for (std::size_t i = 0; i < model.coding().terms().size(); ++i) {
    const int place = model.curve().size() + static_cast<int>(i);
    if (model.coding().terms()[i].on == Acts::strength) on_strength[place] = lost.theta[place];
  }
  const double most = on_strength.cwiseAbs().maxCoeff();
  if (most < 10.0) return;
  Vector theta = lost.theta - on_strength - (on_strength / most);
  theta[0] *= -most;
  explorer.climb_from(theta);
}

// Lots with one failure each may be alike, or hold nearly all of the scatter. Both can be maxima.
void part_lots(const WithEffects& model, Explorer& explorer) {
  const Peaks& peaks = explorer.findings().peaks;
  const int last = model.size() - 1;
  if (!model.lots() || !model.is_straight() || peaks.empty() || peaks[0].theta[last] > 0.25) return;
  Vector theta = peaks[0].theta;
  theta.head<kLineSize>() *= 5.0;
  theta[last] = 1.5;
  explorer.climb_from(theta);
}

// Effects bend the valleys of a likelihood, so that a run may use up its steps in one.
void resume_stalled(Explorer& explorer) {
  const Findings& findings = explorer.findings();
  double resumed = -kInfinity;
  for (int round = 0; round < 16; ++round) {
    if (!(findings.stalled.loglik > std::max({explorer.height(), findings.edge.loglik, resumed})))
      return;
    resumed = findings.stalled.loglik;
    explorer.climb_from(Vector(findings.stalled.theta));
  }
}

}  // namespace

void follow_leads(Explorer& explorer) {
  const Model& model = explorer.likelihood().model();
  const bool has_effects = model.description().effects > 0;
  if (has_effects) {
    const auto& wrapper = static_cast<const WithEffects&>(model);
    cross_level_line(wrapper, explorer);
    part_lots(wrapper, explorer);
    follow_scatter(wrapper, explorer);
  }
  if (const Roughness* rough = model.description().rough) follow_roughness(*rough, explorer);
  if (const Ridges* ridges = ridges_of(model)) follow_ridges(*ridges, explorer);
  if (has_effects) resume_stalled(explorer);
}

}  // namespace runout::detail
