#include "simulation/refitter.hpp"

#include <algorithm>

#include "estimation/search.hpp"
#include "estimation/starts.hpp"
#include "relationships/catalogue.hpp"
#include "relationships/custom.hpp"

namespace runout::detail {
namespace {

// Summary::state holds the frame's four numbers, that of the model, and its working coordinates.
constexpr int kHeadSize = 5;

// A peak is sharp if each shape is well determined and some standard errors from both of its
// bounds. Then the likelihood is nearly quadratic, and no search would find a rival.
bool is_sharp(const Box& box, const Vector& theta, const Matrix& covariance, double margin) {
  for (int i = kLineSize; i < theta.size(); ++i) {
    const double room =
        std::min({theta[i] - box.lower[i], box.upper[i] - theta[i], 3.0 * box.stride[i]});
    if (!(margin * sqrt(covariance(i, i)) < room)) return false;
  }
  return true;
}

bool is_good_start(const FitState& fit) {
  return is_worth_starting_from(*fit.model, *fit.setting.sample, fit.holds, fit.estimate);
}

}  // namespace

bool is_worth_starting_from(const Model& model, const Sample& sample, const Holds& holds,
                            const Estimate& estimate) {
  return estimate.status() == Status::converged && holds.empty() && &model != &basquin() &&
         !is_custom(model) && sample.failures.total_weight >= 50 &&
         is_sharp(model.box(sample.frame), estimate.best().theta, estimate.covariance, 2.0);
}

Refitter::Refitter(const Model& model, Distribution distribution, const Holds& holds,
                   const FitState* start)
    : model_(model),
      start_(start != nullptr && holds.empty() && is_good_start(*start) ? start : nullptr),
      setting_{&sample_, distribution} {
  for (const HeldParameter& hold : holds) holds_.push_back(hold.in(sample_.frame));
  if (start != nullptr && is_custom(model) && start->estimate.trouble == Trouble::none)
    custom_start_ = start->estimate.best().theta;
}

bool Refitter::climbs_to_sharp_peak(const Vector& start) {
  const Likelihood likelihood(model_, setting_);
  const Problem problem = problem_of(likelihood, holds_);
  const Run run = maximise(problem, start);
  if (run.outcome != Outcome::converged || problem.box.touching(run.x) != 0) return false;
  if (start.size() > kLineSize) {
    const Matrix directions =
        axes(linearise(problem, run.x, run.local, run.multipliers), 0).directions;
    if (!is_sharp(problem.box, run.x, directions.lazyProduct(directions.transpose()), 2.0))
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
  if (&model_ == &basquin() && may_climb() &&
      climbs_to_sharp_peak(least_squares_line(sample_, setting_.distribution)))
    return true;
  Search search(setting_, Checks::none);
  search.also_start_from(model_, custom_start_);
  estimate_ = search.estimate(model_, holds_);
  return estimate_.trouble == Trouble::none;
}

Summary summarise(const Model& model, const Setting& setting, const Holds& holds,
                  const Estimate& estimate) {
  Summary out{estimate.status(),
              model.description().relationship,
              setting.distribution,
              kNaN,
              {},
              kNaN,
              kNaN,
              {}};
  out.parameters.fill(kNaN);
  if (estimate.trouble != Trouble::none) return out;
  const Peak& best = estimate.best();
  const Frame& frame = setting.sample->frame;
  const Model& holder = best.holder(model);
  out.curve = holder.description().relationship;
  out.loglik = best.loglik + setting.sample->loglik_offset;
  const Duals parameters = parameters_at(model, frame, holds, best);
  for (int i = 0; i < model.size(); ++i) out.parameters[i] = parameters[i].value;
  out.state = {frame.log_s_low, frame.span, frame.log_n_high, frame.range,
               static_cast<double>(number_of(holder))};
  std::copy_n(best.theta.data(), best.theta.size(), out.state.begin() + kHeadSize);
  return out;
}

Curve curve_of(const Summary& summary, Frame& frame, const Model* fitted) {
  const auto& state = summary.state;
  frame = {state[0], state[1], state[2], state[3]};
  const bool custom = summary.curve == Relationship::custom;
  if (custom && fitted == nullptr) {
    throw std::invalid_argument(
        "The summary of a custom relationship cannot predict: give its parameters to the curve.");
  }
  const Model& model = custom ? *fitted : model_numbered(static_cast<int>(state[4]));
  return {&model, &frame, Eigen::Map<const Eigen::VectorXd>(&state[kHeadSize], model.size())};
}

}  // namespace runout::detail
