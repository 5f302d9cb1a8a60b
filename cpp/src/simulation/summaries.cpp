#include "simulation/summaries.hpp"

#include <algorithm>
#include <cstring>

#include "effects/with_effects.hpp"
#include "relationships/basquin.hpp"

namespace runout::detail {
namespace {

// Summary::state holds the frame's four numbers, that of the model, and its working coordinates.
constexpr int kHeadSize = 5;

constexpr std::size_t kFrameSize = (sizeof(Frame) + sizeof(double) - 1) / sizeof(double);

// Its limit is one of the model of `fit`, and its frame is the curve's own. That takes an estimate.
Peak peak_of(const FitState& fit, const FullSummary& full, Frame& frame) {
  std::memcpy(static_cast<void*>(&frame), full.state.data(), sizeof frame);
  frame.condition = nullptr;
  Peak peak;
  if (const double limit = full.state[kFrameSize]; limit >= 0)
    peak.limit = &fit.model->description().limits.at(static_cast<std::size_t>(limit));
  peak.theta = vector_at(&full.state[kFrameSize + 1], peak.holder(*fit.model).size());
  return peak;
}

void require_match(const FitState& fit, const FullSummary& full) {
  if (full.state.size() != kFrameSize + 1 + static_cast<std::size_t>(fit.model->size()) ||
      !(full.state[kFrameSize] < static_cast<double>(fit.model->description().limits.size())))
    throw std::invalid_argument(
        "This summary is of another model: give the fit that was refitted.");
  fit.require_condition();
}

}  // namespace

Summary summarise(const Model& model, const Setting& setting, const Holds& holds,
                  const Estimate& estimate) {
  const Relationship own = model.description().relationship;
  Summary out{estimate.status(), own, setting.distribution, kNaN, {}, kNaN, kNaN, {}};
  out.parameters.fill(kNaN);
  if (estimate.trouble != Trouble::none) return out;
  const Peak& best = estimate.best();
  const Frame& frame = setting.sample->frame;
  const Model& holder = best.holder(model);
  out.curve = holder.description().relationship;
  out.loglik = best.loglik + setting.sample->loglik_offset;
  std::copy_n(parameters_at(model, frame, holds, best).data(),
              model.size() - model.description().effects, out.parameters.begin());
  // Only a model that wraps a curve names its own straight line. Its state is left with no span.
  if (model.description().straight != nullptr) return out;
  out.state = {frame.log_s_low, frame.span, frame.log_n_high, frame.range,
               own == Relationship::custom ? -1.0 : number_of(holder)};
  std::copy_n(best.theta.data(), best.theta.size(), out.state.begin() + kHeadSize);
  return out;
}

Summary summarise_line(Distribution distribution, const Frame& frame,
                       const std::array<double, kLineSize>& theta, double loglik) {
  static_assert(kCatalogue[0] == basquin);
  const auto [beta0, beta1, sigma] = basquin_parameters(frame, theta.data());
  return {Status::converged,
          Relationship::basquin,
          distribution,
          loglik,
          {beta0, beta1, sigma, kNaN, kNaN, kNaN},
          kNaN,
          kNaN,
          {frame.log_s_low, frame.span, frame.log_n_high, frame.range, 0.0, theta[0], theta[1],
           theta[2]}};
}

Curve curve_of(const Summary& summary, Frame& frame, const Model* custom) {
  const auto& state = summary.state;
  if (state[1] == 0)
    throw std::invalid_argument(
        "A Summary has no room for effects: fit that set, and predict with Fit::at.");
  frame = {state[0], state[1], state[2], state[3]};
  if (summary.curve != Relationship::custom) {
    const Model& model = kCatalogue.at(static_cast<std::size_t>(state[4]))();
    return {&model, &frame, vector_at(&state[kHeadSize], model.size())};
  }
  if (custom == nullptr) {
    throw std::invalid_argument(
        "The summary of a custom relationship cannot predict: give it to that relationship.");
  }
  // Its coordinates may be those of one fit alone, so the parameters stand for them.
  Duals usp;
  for (const Parameter& parameter : custom->description().parameters) {
    const double value = summary.parameters.at(usp.size());
    usp.push_back(parameter.positive ? log(value) : value);
  }
  return {custom, &frame, values(custom->from_usp(frame, summary.distribution, usp))};
}

double predict_for(const Fit& fit, const FullSummary& full,
                   double (Predictions::*prediction)(double, double) const, double first,
                   double second) {
  const FitState& state = Access::of(fit);
  require_match(state, full);
  if (prediction != &Predictions::strength) state.require_bearable(first);
  if (std::isnan(full.summary.loglik)) return kNaN;
  Frame own;
  const Peak peak = peak_of(state, full, own);
  const Frame frame = own.at(state.frame().condition);
  const Curve curve{&peak.holder(*state.model), &frame, peak.theta};
  return (Predictions{curve, fit.distribution()}.*prediction)(first, second);
}

FullSummary summarise_in_full(const FitState& fit, const Setting& setting, const Holds& holds,
                              const Estimate& estimate) {
  const Model& model = *fit.model;
  FullSummary out{summarise(model, setting, holds, estimate), std::vector(model.size(), kNaN),
                  std::vector(kFrameSize + 1 + model.size(), -1.0)};
  if (estimate.trouble != Trouble::none) return out;
  const Peak& best = estimate.best();
  const Frame frame = setting.sample->frame.at(nullptr);
  out.parameters = to_std(parameters_at(model, frame, holds, best));
  std::memcpy(out.state.data(), &frame, sizeof frame);
  if (best.limit != nullptr)
    out.state[kFrameSize] = static_cast<double>(best.limit - model.description().limits.data());
  std::copy_n(best.theta.data(), best.theta.size(), &out.state[kFrameSize + 1]);
  return out;
}

std::vector<double> plain_parameters(const FullSummary& summary, const Fit& fit) {
  const FitState& state = Access::of(fit);
  require_match(state, summary);
  const Model& plain = state.plain_model();
  if (!state.view || std::isnan(summary.summary.loglik))
    return {summary.parameters.begin(), summary.parameters.begin() + plain.size()};
  Frame own;
  Peak peak = peak_of(state, summary, own);
  const auto& holder = static_cast<const WithEffects&>(peak.holder(*state.model));
  const Condition& condition = *state.frame().condition;
  const Shifts shifts = holder.shifts(own, peak.theta, condition.x.data());
  const Condition moved{
      {}, {condition.stress.shift + shifts.strength}, condition.life_shift + shifts.life};
  Frame frame = own.at(&moved);
  frame.condition = nullptr;
  peak.theta = holder.own_theta(own, peak.theta, shifts.scatter);
  if (peak.limit != nullptr)
    peak.limit = &plain.description().limits[peak.limit - state.model->description().limits.data()];
  return to_std(parameters_at(plain, frame, {}, peak));
}

}  // namespace runout::detail
