#include "estimation/estimate.hpp"

#include <algorithm>
#include <utility>

#include "estimation/cancelling.hpp"
#include "estimation/coarseness.hpp"
#include "estimation/ridges.hpp"
#include "optimize/check.hpp"

namespace runout::detail {
namespace {

// A stalled run casts doubt on the estimate if it is higher by this much.
constexpr double kMaterial = 1e-3;

// Between two inspections a second slope may turn flat, where piecewise_linear can have no knee.
// Such a curve is on the face of that limit, but is none of its curves.
bool is_outside(const Model& model, const Limit& limit, const Vector& theta) {
  return model.description().rough != nullptr && !limit.model->is_straight() &&
         (limit.embed(limit.project(theta)) - theta).cwiseAbs().maxCoeff() > 1e-6;
}

Trouble trouble_without_peak(const Model& model, const Box& box, const Findings& findings) {
  const Peak& edge = findings.edge;
  if (!edge.exists()) return findings.stalled.exists() ? Trouble::stalled : Trouble::unattainable;
  const Vector theta = edge.full_theta();
  if (!model.description().has_line) {
    const int sigma = scatter_coordinate(model);
    return theta[sigma] <= box.lower[sigma] ? Trouble::no_scatter : Trouble::edge;
  }
  if (theta[2] >= box.upper[2]) return Trouble::no_scatter;
  if (edge_at(model, box, theta) != nullptr) return Trouble::edge;
  return box.lower[0] > 0 && theta[0] <= box.lower[0] ? Trouble::not_falling : Trouble::no_scatter;
}

// The limiting case with a parameter at zero that `peak` lies on, or is no better than, and then
// moves onto. The likelihood may be level there, and a run then stops just short.
const Border* settle_at_zero(const Model& model, const Problem& problem, const Holds& holds,
                             bool may_move, Peak& peak) {
  for (const Border& border : model.description().borders) {
    if (!border.is_limit || is_held(holds, model, border.pins)) continue;
    if (border.face.holds(problem.box, peak.theta)) return &border;
    const int i = border.face.coordinate;
    const double bound = border.face.bound(problem.box);
    if (!may_move || abs(peak.theta[i] - bound) > 0.02 * problem.box.stride[i]) continue;
    Problem on_face = problem;
    on_face.box.lower[i] = on_face.box.upper[i] = bound;
    const Run run = maximise(on_face, peak.theta);
    if (run.outcome != Outcome::converged || run.value < peak.loglik - 1e-7) continue;
    peak = {nullptr, run.x, run.value, run.multipliers};
    return &border;
  }
  return nullptr;
}

// Changes the verdict if `peak` is only a place on a plateau that inspections leave.
void check_for_plateau(const Model& model, const Setting& setting, const Holds& holds,
                       const Peak& peak, Estimate& estimate) {
  const Model& holder = peak.holder(model);
  const Likelihood likelihood(holder, setting);
  const Holds binding =
      peak.limit == nullptr ? holds : holds_through(*peak.limit, holds, peak.theta);
  const int i =
      unbounded_coordinate(holder, problem_of(likelihood, binding), peak.theta, peak.loglik);
  estimate.evaluations += likelihood.evaluations();
  if (i == scatter_coordinate(holder)) {
    estimate.trouble = Trouble::no_scatter;
  } else if (i >= 0) {
    estimate.trouble = Trouble::flat;
    estimate.flat_coordinate = i;
    estimate.findings.peaks.clear();
    estimate.findings.peaks.push_back(peak);
  }
}

}  // namespace

Status Estimate::status() const {
  if (trouble == Trouble::none)
    return best().limit == nullptr && at_zero == nullptr ? Status::converged : Status::limit;
  if (trouble == Trouble::capped || trouble == Trouble::bad_start) return Status::not_converged;
  return trouble == Trouble::stalled || trouble == Trouble::failed_check ? Status::not_converged
                                                                         : Status::no_maximum;
}

const Limit* limit_at(const Model& model, const Box& box, const Vector& theta) {
  for (const Limit& limit : model.description().limits) {
    if (limit.face.holds(box, theta) && !is_outside(model, limit, theta)) return &limit;
  }
  return nullptr;
}

const Border* edge_at(const Model& model, const Box& box, const Vector& theta) {
  for (const Border& border : model.description().borders) {
    if (border.pins < 0 && border.face.holds(box, theta)) return &border;
  }
  return nullptr;
}

ShortList<const Border*, kMaxSize> pinning(const Model& model, const Box& box,
                                           const Vector& theta) {
  ShortList<const Border*, kMaxSize> result;
  for (const Border& border : model.description().borders) {
    if (border.pins >= 0 && border.face.holds(box, theta)) result.push_back(&border);
  }
  return result;
}

bool on_edge(const Model& model, const Box& box, const Vector& theta) {
  Coordinates touching = box.touching(theta);
  for (const Border* border : pinning(model, box, theta))
    touching &= ~(1U << border->face.coordinate);
  const Limit* limit = limit_at(model, box, theta);
  if (limit == nullptr) return touching != 0;
  // Each face of the limit's own box is one of the full model's, under another name.
  Box inner = box;
  inner.lower = limit->project(box.lower);
  inner.upper = limit->project(box.upper);
  return on_edge(*limit->model, inner, limit->project(theta));
}

Duals parameters_at(const Model& model, const Frame& frame, const Holds& holds, const Peak& peak,
                    const Duals& theta) {
  Duals result = peak.holder(model).parameters(frame, theta);
  if (peak.limit != nullptr) result = peak.limit->parameters(result);
  for (const HeldParameter& hold : holds) {
    if (hold.is_of(model)) result[hold.index()] = hold.held_value();
  }
  return result;
}

Vector parameters_at(const Model& model, const Frame& frame, const Holds& holds, const Peak& peak) {
  return values(parameters_at(model, frame, holds, peak, variables(peak.theta)));
}

Holds holds_through(const Limit& limit, const Holds& holds, const Vector& theta) {
  Holds result;
  for (const HeldParameter& hold : holds) {
    const HeldParameter mapped = hold.through(limit);
    const auto formula = [&](const Duals& x) { return Duals{mapped.parameter(x)}; };
    if (!jacobian_of(formula, theta).isZero(0.0)) result.push_back(mapped);
  }
  return result;
}

Findings within(const Limit& limit, const Findings& findings) {
  Findings result;
  for (Peak peak : findings.peaks) {
    if (peak.limit == nullptr) continue;
    const Model* holder = std::exchange(peak.limit, nullptr)->model;
    for (const Limit& deeper : limit.model->description().limits) {
      if (deeper.model == holder) peak.limit = &deeper;
    }
    if (holder == limit.model || peak.limit != nullptr) result.peaks.push_back(peak);
  }
  if (findings.edge.limit == &limit) {
    result.edge = findings.edge;
    result.edge.limit = nullptr;
  }
  return result;
}

Trouble trouble_in(const Sample& sample, const Model& model, const Holds& holds) {
  if (model.description().has_moving_jumps) return Trouble::moving_jumps;
  const int free = model.size() - static_cast<int>(holds.size());
  if (sample.distinct_failures(std::max(free, 1)) < std::max(free, 1))
    return Trouble::too_few_failures;
  if (sample.levels < model.description().levels) {
    const bool curve_held = std::any_of(holds.begin(), holds.end(), [&](const HeldParameter& hold) {
      return !model.description().parameters[hold.index()].is_scatter;
    });
    if (!curve_held) return Trouble::too_few_levels;
  }
  return cancelling(model, holds) > kMostCancelling ? Trouble::unattainable : Trouble::none;
}

Estimate conclude(const Model& model, const Setting& setting, const Holds& holds,
                  const Findings& findings, Checks checks) {
  Estimate estimate;
  estimate.findings = findings;
  if (findings.peaks.empty() || (!model.description().has_spikes &&
                                 findings.edge.loglik > findings.peaks[0].loglik + kClear)) {
    estimate.trouble = trouble_without_peak(model, model.box(setting.sample->frame), findings);
    if (estimate.trouble == Trouble::stalled && setting.sample->is_inspected())
      check_for_plateau(model, setting, holds, findings.stalled, estimate);
    return estimate;
  }
  Peak& best = estimate.findings.peaks[0];
  const Likelihood likelihood(best.holder(model), setting);
  const Holds binding =
      best.limit == nullptr ? holds : holds_through(*best.limit, holds, best.theta);
  Problem problem = problem_of(likelihood, binding);
  const Kink kink = likelihood.kink_near(best.theta);
  estimate.on_kink = kink.holds(best.theta);
  // Finite differences must not cross it.
  if (const int i = kink.coordinate; i >= 0 && kink.at < problem.box.upper[i])
    (best.theta[i] < kink.at ? problem.box.upper : problem.box.lower)[i] = kink.at;

  NewtonOptions finely;
  finely.tolerance = 1e-10;
  const Run run = maximise(problem, best.theta, finely);
  const bool polished = run.outcome == Outcome::converged && run.value > best.loglik - kMaterial &&
                        problem.box.touching(run.x) == problem.box.touching(best.theta);
  if (polished) best = {best.limit, run.x, run.value, run.multipliers};
  // In the whole box, since a kink is no limit.
  if (best.limit == nullptr)
    estimate.at_zero =
        settle_at_zero(model, problem_of(likelihood, binding), holds, !estimate.on_kink, best);
  const bool trusts = checks == Checks::none;
  const Expansion* known = trusts && polished && run.x == best.theta ? &run.local : nullptr;
  const Ridges* ridges = ridges_of(likelihood.model());
  const Check check = [&] {
    if (ridges != nullptr) return ridges->check(problem, best, !trusts);
    if (model.description().effects > 0 && !trusts) return check_closely(problem, best, true);
    return check_maximum(problem, best.theta, best.multipliers, !trusts, known);
  }();
  if (ridges != nullptr && ridges->is_on_kink(likelihood, best.theta)) estimate.on_kink = true;
  estimate.covariance = check.covariance;
  estimate.flat_coordinate = check.flat;
  estimate.evaluations = likelihood.evaluations();
  if (findings.stalled.loglik > std::max(best.loglik, findings.edge.loglik) + kMaterial) {
    estimate.trouble = Trouble::stalled;
  } else if (check.flat >= 0) {
    estimate.trouble = Trouble::flat;
  } else if (!check.passed) {
    estimate.trouble = Trouble::failed_check;
  }
  if (setting.sample->is_inspected() &&
      (estimate.trouble != Trouble::none ||
       may_be_plateau(likelihood.model(), problem.box, best.theta, check.covariance))) {
    const Peak highest = estimate.trouble == Trouble::stalled ? findings.stalled : best;
    check_for_plateau(model, setting, holds, highest, estimate);
    // A plateau in a shape reaches to an edge.
    if (estimate.status() == Status::not_converged &&
        abs(findings.edge.loglik - highest.loglik) < kMaterial)
      estimate.trouble = trouble_without_peak(model, model.box(setting.sample->frame), findings);
  }
  return estimate;
}

}  // namespace runout::detail
