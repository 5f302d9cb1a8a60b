#include "design/doubts.hpp"

#include <algorithm>
#include <cmath>

#include "api/internals.hpp"
#include "design/contenders.hpp"
#include "effects/coding.hpp"
#include "estimation/state.hpp"
#include "estimation/words.hpp"

namespace runout::detail {
namespace {

// Beyond this, calibration is slow, and its effect, which falls as 1 / √n, is about as small as its
// own Monte Carlo error. A runout costs as much to simulate as a failure. Its limit is lower, since
// it tells less, and so leaves more models in contention, each with its own simulations.
constexpr double kMostCalibratedFailures = 2000, kMostCalibratedRunouts = 1000;

const Sample& sample_of(const Fit& fit) { return *Access::of(fit).setting.sample; }
bool is_line(const Fit& fit) { return Access::of(fit).model->is_straight(); }

std::string counted(double count, const std::string& noun) {
  return number(count) + " " + noun + (count == 1 ? "" : "s");
}

// Whether it is a line whose effects on strength and on life are the same.
bool is_confounded(const Fit& fit) {
  const FitState& state = Access::of(fit);
  return is_line(fit) && state.estimate.trouble == Trouble::flat && state.view &&
         state.view->coding->confounded();
}

// The p strength in the middle of the tests, were the scatter lognormal and were it Weibull.
std::string spread_of_tails(const Fit& best, double p) {
  const Frame& frame = sample_of(best).frame;
  const double cycles = std::stod(number(frame.cycles(-0.5), 1));
  const FitState& state = Access::of(best);
  FitOptions options;
  options.effects = best.effects();
  for (const HeldParameter& hold : state.holds) {
    if (hold.is_of(*state.model))
      options.fixed[best.parameter_names()[hold.index()]] = hold.held_value();
  }
  if (best.relationship() == Relationship::custom) return "";
  std::vector<std::string> strengths;
  for (const Distribution tail : {Distribution::lognormal, Distribution::weibull}) {
    const Fit other = fit(best.data(), best.relationship(), tail, options).at(best.conditions());
    if (!other.has_estimate() || !std::isnormal(other.strength(cycles, p))) return "";
    strengths.push_back(rounded(other.strength(cycles, p), 3));
  }
  return ": at " + rounded(cycles, 1) + " cycles that strength is estimated as " + strengths[0] +
         " with lognormal scatter, and " + strengths[1] + " with Weibull";
}

// Among the tested lives, where the design strength is the smallest share of the estimate.
std::optional<std::string> doubt_of_depth(const DesignCurve& curve, const Fit& best, double p) {
  constexpr int kSteps = 8;
  constexpr double kDoubtfulShare = 0.5;
  const Frame& frame = sample_of(best).frame;
  const double first = frame.log_n_low();
  double least = kDoubtfulShare;
  double where = kNaN;
  for (int i = 0; i <= kSteps; ++i) {
    const double cycles =
        std::stod(number(exp(first + ((frame.log_n_max - first) * i / kSteps)), 2));
    const double share = curve.strength(cycles) / best.strength(cycles, p);
    if (!(share < least) || cycles < curve.points().front().cycles) continue;
    least = share;
    where = cycles;
  }
  if (std::isnan(where)) return std::nullopt;
  return "These data hardly tell the strength at " + rounded(where, 2) +
         " cycles: the design value is only " + number(std::floor(100.0 * least)) +
         "% of the estimate. Test more specimens that fail near that life.";
}

}  // namespace

std::string why_no_design(const std::vector<Fit>& fits) {
  const Sample& sample = sample_of(fits[0]);
  const double failures = sample.failures.total_weight;
  const auto fewer = [](const Fit& a, const Fit& b) {
    return a.free_parameters() < b.free_parameters();
  };
  const Fit& simplest = *std::min_element(fits.begin(), fits.end(), fewer);
  const int needed = simplest.free_parameters() + (is_line(simplest) || fits.size() == 1 ? 1 : 2);
  const bool is_free = Access::of(simplest).holds.empty();
  const std::string slope = is_free ? ", or fix the slope of a basquin line." : ".";
  const std::string start = "These data give no design value, since ";
  if (failures == 0)
    return start + "no specimen failed: test at higher stresses, or for more cycles.";
  if (sample.levels < 2 && is_free)
    return start + "all failures are at one stress: test at more stress levels" + slope;
  if (failures < needed) {
    return start + "they have " + counted(failures, "failure") + " and it takes " + number(needed) +
           ": test more specimens" + slope;
  }
  if (is_confounded(simplest)) return "These data give no design value. " + simplest.message();
  if (Access::of(simplest).life_rises && is_free) {
    return start + "life does not fall as stress rises: check the columns, test over a wider " +
           "range of stress" + slope;
  }
  if (Access::of(simplest).estimate.trouble == Trouble::no_scatter)
    return start + "the failures show no scatter: give the lives of single specimens, as measured.";
  if (!is_line(simplest)) {
    return start + "they cannot support " + (fits.size() == 1 ? "this curve" : "these curves") +
           ": test at more stress levels, or try the relationship basquin.";
  }
  return start + "they hardly tell the curve: test more specimens over a wider range" + slope;
}

std::string why_no_strength_beyond(double cycles) {
  return "These data give no design strength beyond " + rounded(cycles, 2) +
         " cycles: test more specimens at low stresses, or fix the slope of a basquin line.";
}

std::optional<std::string> why_not_calibrated(const Data& data) {
  const DataState& state = Access::of(data);
  const auto is_whole = [](double weight) { return weight == std::round(weight); };
  if (!std::all_of(state.weight.begin(), state.weight.end(), is_whole))
    return "tests with fractional weights cannot be simulated";
  if (state.sample.failures.total_weight > kMostCalibratedFailures)
    return "with over 2,000 failures they need no calibration";
  if (state.sample.runouts.total_weight > kMostCalibratedRunouts)
    return "tests with over 1,000 runouts take too long to simulate";
  return std::nullopt;
}

std::vector<std::string> doubts_of_reach(const DesignCurve& curve, const Fit& best, double p) {
  const Sample& sample = sample_of(best);
  std::vector<std::string> doubts;
  if (const double end = curve.points().back().cycles; log(end) < sample.frame.log_n_max)
    doubts.push_back(why_no_strength_beyond(end));
  if (auto doubt = doubt_of_depth(curve, best, p)) doubts.push_back(std::move(*doubt));
  const double longest = exp(sample.frame.log_n_max);
  if (const double level = curve.strength(1e4 * longest); level > 0.95 * curve.strength(longest)) {
    doubts.push_back("The design curve levels off near " + rounded(level, 3) +
                     ", so that lower stresses do almost no damage. No test went past " +
                     rounded(longest, 3) +
                     " cycles to confirm that. If the material may have no fatigue limit, or sees "
                     "varying loads, use the relationship basquin beyond the tests.");
  }
  const double specimens = sample.failures.total_weight + sample.runouts.total_weight;
  if (p < 0.02 && p * specimens < 0.5) {
    doubts.push_back("A survival of " + number(100.0 * (1.0 - p), 12) + "% is far beyond what " +
                     counted(specimens, "specimen") +
                     " can show, so it rests on the shape of the distribution's tail" +
                     spread_of_tails(best, p) + ".");
  }
  return doubts;
}

std::vector<std::string> doubts_of_choice(const DesignCurve& curve, const std::vector<Fit>& fits,
                                          double p) {
  const Fit& best = curve.models()[0].fit;
  std::vector<std::string> doubts;
  const auto is_curve = [](const Fit& fit) { return !is_line(fit); };
  const auto is_supported_curve = [](const Fit& fit) { return !is_line(fit) && has_support(fit); };
  if (turns_back(best, p)) {
    doubts.push_back("The low quantile of this " + best.relationship_name() +
                     " fit turns back within the tested stresses, so the model is doubtful, and "
                     "the design curve stops where it turns. Try one with constant scatter.");
  } else if (fits.size() > 1 && std::any_of(fits.begin(), fits.end(), is_curve) &&
             std::none_of(fits.begin(), fits.end(), is_supported_curve)) {
    doubts.emplace_back(
        "Only a straight line is allowed for, since it takes six failures and three stress levels "
        "to judge a bend.");
  }
  if (const auto line = std::find_if(fits.begin(), fits.end(), is_confounded); line != fits.end())
    doubts.push_back("No straight line is allowed for. " + line->message());
  if (const auto& view = Access::of(best).view; view && !view->untested.empty())
    doubts.push_back("The design curve is extrapolated: it is for " + view->untested + ".");
  if (const auto reason = why_not_calibrated(best.data()))
    doubts.push_back("These are likelihood bounds, not calibrated ones, since " + *reason + ".");
  return doubts;
}

}  // namespace runout::detail
