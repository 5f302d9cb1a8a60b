#include "simulation/refitter.hpp"

#include <algorithm>

#include "estimation/coarseness.hpp"
#include "estimation/starts.hpp"
#include "simulation/threads.hpp"

namespace runout::detail {
namespace {

// A peak is sharp if each shape is well determined and two standard errors from both of its
// bounds. Then the likelihood is nearly quadratic, and no search would find a rival.
bool is_sharp(const Model& model, const Box& box, const Vector& theta, const Matrix& covariance) {
  for (int i = kLineSize; i < kLineSize + model.shapes(); ++i) {
    const double room =
        std::min({theta[i] - box.lower[i], box.upper[i] - theta[i], 3.0 * box.stride[i]});
    if (!(2.0 * sqrt(covariance(i, i)) < room)) return false;
  }
  return true;
}

bool is_good_start(const FitState& fit) {
  return is_worth_starting_from(*fit.model, *fit.setting.sample, fit.holds, fit.estimate);
}

}  // namespace

bool is_worth_starting_from(const Model& model, const Sample& sample, const Holds& holds,
                            const Estimate& estimate) {
  return estimate.status() == Status::converged && holds.empty() && model.description().has_line &&
         !model.is_straight() && model.description().rough == nullptr &&
         sample.failures.total_weight >= 50 &&
         is_sharp(model, model.box(sample.frame), estimate.best().theta, estimate.covariance);
}

Peaks guide_from(const Model& model, const Estimate& estimate) {
  constexpr double kDepth = 2.0 * kClear;
  Peaks guide;
  if (estimate.trouble != Trouble::none || model.description().rough != nullptr) return guide;
  const double best = estimate.best().loglik;
  if (!model.description().has_spikes && estimate.findings.edge.loglik > best - kDepth)
    return guide;
  for (const Peak& peak : estimate.findings.peaks) {
    if (model.shapes() > 1 && peak.holder(model).is_straight() && peak.loglik > best - kClear) {
      guide.clear();
      break;
    }
    if (peak.loglik > best - kDepth || peak.holder(model).is_straight()) guide.push_back(peak);
  }
  return guide;
}

Refitter::Refitter(const Model& model, Distribution distribution, const Holds& holds,
                   const FitState* start)
    : model_(model),
      start_(start != nullptr && holds.empty() && is_good_start(*start) ? start : nullptr),
      setting_{&sample_, distribution},
      search_(setting_, Checks::none) {
  for (const HeldParameter& hold : holds) holds_.push_back(hold.in(sample_.frame));
  if (start != nullptr && !model.description().has_line && start->estimate.trouble == Trouble::none)
    hint_ = start->estimate.best().theta;
}

bool Refitter::climbs_to_sharp_peak(const Vector& start) {
  const Likelihood likelihood(model_, setting_);
  const Problem problem = problem_of(likelihood, holds_);
  // At a sharp peak, the last step then ends within about a ten-thousandth of a standard error.
  NewtonOptions options;
  if (!model_.is_straight()) options.tolerance = 1e-4;
  // Small weights shrink the log-likelihood, and must not end the climb sooner.
  options.tolerance *= std::min(1.0, sample_.failures.total_weight / model_.size());
  const Run run = maximise(problem, start, options);
  if (run.outcome != Outcome::converged || problem.box.touching(run.x) != 0) return false;
  if (!model_.is_straight() || sample_.is_inspected()) {
    const Axes found = axes(linearise(problem, run.x, run.local, run.multipliers), 0);
    const Matrix covariance = found.directions.lazyProduct(found.directions.transpose());
    if (!is_sharp(model_, problem.box, run.x, covariance)) return false;
    if (sample_.is_inspected() &&
        (found.flat >= 0 || may_be_plateau(model_, problem.box, run.x, covariance)))
      return false;
  }
  estimate_.trouble = Trouble::none;
  estimate_.at_zero = nullptr;
  estimate_.on_kink = false;
  estimate_.findings.clear();
  estimate_.findings.peaks.push_back({nullptr, run.x, run.value, run.multipliers});
  return true;
}

// A straight line has one maximum, and so has a curve that the data determine sharply. Anything
// else gets the whole search.
bool Refitter::fit(const Columns& columns) {
  const auto may_climb = [&] {
    return holds_.empty() && trouble_in(sample_, model_, holds_) == Trouble::none;
  };
  if (start_ != nullptr && columns.size >= 50) {
    sample_.assign(columns, &start_->frame());
    if (may_climb() && climbs_to_sharp_peak(start_->estimate.best().theta)) return true;
  }
  sample_.assign(columns);
  if (model_.description().is_concave && may_climb() &&
      climbs_to_sharp_peak(model_.reshaped(least_squares_line(sample_, setting_.distribution), {})))
    return true;
  search_.restart(model_, hint_);
  estimate_ = search_.estimate(model_, holds_);
  return has_estimate();
}

void refit_simulated(const FitState& fit, const Simulator& simulator, std::uint64_t first,
                     std::size_t count, const Workers& workers,
                     const std::function<void(std::size_t, const Refitter&, const Drawn&)>& visit) {
  in_parallel(count, workers, [&] {
    return [&, refitter = Refitter(fit),
            room = Drawn(simulator.stress().size())](std::size_t i) mutable {
      refitter.fit(simulator.draw(first + i, room));
      visit(i, refitter, room);
    };
  });
}

}  // namespace runout::detail
