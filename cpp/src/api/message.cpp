// The verdict on a fit, in an engineer's words.
#include <algorithm>
#include <string>

#include "api/custom_words.hpp"
#include "estimation/cancelling.hpp"
#include "estimation/search.hpp"
#include "estimation/state.hpp"
#include "estimation/words.hpp"

namespace runout {
namespace {

using namespace detail;

// Half the 5% point of the likelihood ratio for one parameter on the boundary of its range.
constexpr double kIndistinct = 1.353;

std::string name_of(const Model& model) { return std::string(model.description().name); }

std::string too_few_failures(const FitState& fit) {
  const int distinct = fit.setting.sample->distinct_failures(fit.model->size());
  if (distinct == 0) {
    return "There are no failures, so no relationship can be fitted: runouts alone give only lower "
           "bounds on life. "
           "Check the status of each specimen, or test at higher stresses. The smallest, basquin, "
           "needs 3 failures.";
  }
  std::vector<std::string_view> smaller;
  for (const Relationship relationship : all_relationships()) {
    if (trouble_in(*fit.setting.sample, model_of(relationship), {}) == Trouble::none)
      smaller.push_back(name(relationship));
  }
  const int free = fit.model->size() - static_cast<int>(fit.holds.size());
  const std::string remedy = fit.view           ? "use fewer effects or a smaller relationship"
                             : !smaller.empty() ? "fit a smaller relationship: " + listed(smaller)
                             : distinct == 1    ? "fit basquin with beta1 and sigma fixed"
                             : fit.setting.sample->levels == 1
                                 ? "fit basquin with beta1 fixed"
                                 : "fit basquin with beta1 or sigma fixed";
  return "Too few failures: " + std::to_string(free) +
         " parameters need at least as many different failures, and there " +
         (distinct == 1 ? "is " : "are ") + std::to_string(distinct) +
         ". Test more specimens, or " + remedy + ".";
}

std::string edge_meaning(const FitState& fit) {
  if (fit.estimate.runaway.exists()) return running_away(fit);
  const Border* border =
      edge_at(*fit.model, fit.model->box(fit.frame()), fit.estimate.findings.edge.full_theta());
  return border == nullptr ? "the scatter or the slope goes to an extreme"
                           : std::string(border->meaning);
}

std::string flat_direction(const FitState& fit) {
  const Description& description = fit.holder().description();
  if (const int i = fit.estimate.flat_coordinate; i >= fit.holder().size() - description.effects) {
    const std::string name(description.parameters[i].name);
    if (fit.view && fit.view->coding->confounded()) {
      return "These data cannot tell " + name +
             ": on a straight line, an effect on life is collinear with the same on strength. "
             "Give each covariate one of the two.";
    }
    return "These data cannot tell " + name +
           ": the likelihood is level in that direction. Leave it out, fix it, or test more "
           "specimens.";
  }
  if (!fit.model->description().has_line) return untold(fit, fit.estimate.flat_coordinate);
  const int shape = fit.estimate.flat_coordinate - kLineSize;
  const std::string what =
      shape < 0 ? "the position and slope of the curve"
                : "the shape of the curve (" +
                      std::string(description.usps[description.shape_usps[shape]]) + ")";
  return "These data cannot tell " + what +
         ": the likelihood is level in that direction. Test at more stress levels, fix a "
         "parameter, or fit a simpler relationship.";
}

// A fixed value past the end of the range that the others leave it, as rounding can put a knee.
std::string past_a_border(const FitState& fit, const HeldParameter& hold) {
  Holds others;
  for (const HeldParameter& each : fit.holds) {
    if (&each != &hold) others.push_back(each);
  }
  const Estimate freed = Search(fit.setting, Checks::none).estimate(*fit.model, others);
  if (freed.trouble != Trouble::none) return "";
  const Model& holder = freed.best().holder(*fit.model);
  const std::string name(fit.model->description().parameters[hold.index()].name);
  const auto borders = pinning(holder, holder.box(fit.frame()), freed.best().theta);
  const auto* border = std::find_if(borders.begin(), borders.end(), [&](const Border* each) {
    return holder.description().parameters[each->pins].name == name;
  });
  if (border == borders.end()) return "";
  const double end = parameters_at(*fit.model, fit.frame(), others, freed.best())[hold.index()];
  return "With the other fixed values, the range of " + name + " ends at " + number(end, 10) +
         ", where " + std::string((*border)->meaning) + ", and " + number(hold.held_value(), 10) +
         " is beyond that. If the values were rounded, give all their digits, or leave " + name +
         " free.";
}

std::string unattainable(const FitState& fit) {
  if (is_upset_by_rounding(*fit.model, fit.holds)) {
    return "In these units the fixed beta0 and beta1 / lam cancel, and too few digits are left to "
           "give the curve. Leave beta0 free, or divide the stresses by one of them and fix the "
           "values of the centred form that the free fit prints.";
  }
  for (const HeldParameter& hold : fit.holds) {
    if (hold.held_value() <= fit.model->range(fit.frame(), hold.index()).highest) continue;
    return "A specimen failed at " + number(fit.frame().at(nullptr).stress(0.0)) +
           ", so the fatigue limit cannot be " + number(hold.held_value()) +
           ". Fix it lower, or fit random_fatigue_limit.";
  }
  for (const HeldParameter& hold : fit.holds) {
    const Description& own = fit.model->description();
    const double first = fit.frame().at(nullptr).cycles(fit.frame().u_second);
    if (own.rough != nullptr && hold.is_of(*fit.model) &&
        own.parameters[hold.index()].name == "N_knee" && hold.held_value() < first) {
      return "The steep leg needs two failures, so the knee cannot lie before the second-shortest "
             "life, " +
             rounded(first, 10) + " cycles. Fix N_knee higher, or fit basquin.";
    }
    if (fit.holds.size() < 2 || !hold.is_of(*fit.model) || !fit.model->description().has_line)
      break;
    if (std::string text = past_a_border(fit, hold); !text.empty()) return text;
  }
  return "No " + name_of(*fit.model) +
         " curve near these data has the fixed values. Check their signs and units, and that "
         "they lie in the model's domain.";
}

std::string no_estimate(const FitState& fit) {
  if (const int i = redundant_parameter(fit); i >= 0) return untold(fit, i);
  switch (fit.estimate.trouble) {
    case Trouble::too_few_failures:
      return too_few_failures(fit);
    case Trouble::too_few_levels:
      if (fit.setting.sample->levels > 1) {
        return "The failures are at only " + std::to_string(fit.setting.sample->levels) +
               " stresses, so the bend of " + name_of(*fit.model) +
               " cannot be estimated. Test to failure at another stress, or fit basquin.";
      }
      return "All failures are at one stress, so the slope cannot be estimated. Test to failure at "
             "another stress, or fit basquin with its slope beta1 fixed.";
    case Trouble::no_scatter:
      if (fit.setting.sample->is_inspected()) {
        return "The inspections are too far apart to tell the scatter, so the likelihood has no "
               "maximum. That happens when a curve can pass through every interval. Inspect more "
               "often, test more specimens, or fix sigma.";
      }
      return "A curve passes exactly through the failures, so the scatter goes to zero and the "
             "likelihood has no maximum. "
             "Check that the lives are measured, not computed. Test more specimens, or fix sigma.";
    case Trouble::not_falling:
      if (!fit.holds.empty())
        return "With the fixed values, the best " + name_of(*fit.model) +
               " curve hardly depends on stress. Check their signs and units, and which of them "
               "are logarithms.";
      return "In these data life does not fall as stress rises, which " + name_of(*fit.model) +
             " requires. Check the columns and the status, or test over a wider range of stresses.";
    case Trouble::flawed:
      return flawed(fit);
    case Trouble::moving_jumps:
      return "The likelihood of " + name_of(*fit.model) +
             " jumps as its knee passes each failure, and an effect on life would move those "
             "jumps, so it cannot be fitted. Put the effect on strength, or fit another "
             "relationship.";
    case Trouble::edge:
      if (fit.estimate.runaway.exists()) {
        return "The likelihood has no maximum: it keeps rising as " + running_away(fit) +
               ". These data do not need all of " + name_of(*fit.model) +
               ". Fit the simpler curve that it tends to, or fix a parameter.";
      }
      return "The likelihood has no maximum: it keeps rising as " + edge_meaning(fit) +
             ". These data cannot support " + name_of(*fit.model) +
             ". Fit a simpler relationship, or test more specimens.";
    case Trouble::flat:
      return flat_direction(fit);
    case Trouble::unattainable:
      return unattainable(fit);
    case Trouble::capped:
      return "The search used all its " + std::to_string(fit.estimate.evaluations) +
             " evaluations, so there is no estimate to trust. Raise max_evaluations.";
    case Trouble::bad_start:
      if (fit.estimate.flaw.kind != Flaw::none) {
        return "At its starting values, " + name_of(*fit.model) + flaw_of(fit) +
               ", and no values near them did better. Check the formula, and that its starting "
               "values are in the units of the data.";
      }
      return "At its starting values, " + name_of(*fit.model) +
             " gives some specimen no chance. The curve must be finite at each failure and never "
             "NaN at a runout, and a strength must fall as cycles rise. Try other starting values.";
    case Trouble::stalled:
      if (!fit.model->description().has_line) {
        return "The search stopped short of a maximum, so there is no estimate to trust. Check "
               "that the curve is smooth, try other starting values, or fix a parameter.";
      }
      return "The search stopped short of a maximum, so there is no estimate to trust. Fit a "
             "simpler relationship, or fix a parameter.";
    default:
      return "Finite differences did not confirm the maximum, so there is no estimate to trust. "
             "Fit a simpler relationship, or fix a parameter.";
  }
}

std::string short_of_limit(const FitState& fit) {
  const Likelihood likelihood(*fit.model, fit.setting);
  const Limit* limit =
      limit_at(*fit.model, problem_of(likelihood, fit.holds).box, fit.estimate.best().theta);
  if (limit == nullptr) return "";
  return " With the fixed values it is all but its limit, " + name_of(*limit->model) +
         ", so its other parameters may be enormous and mean little.";
}

// The closest rival of a converged fit, if the data cannot tell the two apart.
std::string rivals(const FitState& fit) {
  const Peaks& peaks = fit.estimate.findings.peaks;
  if (peaks.size() < 2 || peaks[0].loglik - peaks[1].loglik > kIndistinct) return "";
  const std::string gap =
      " (log-likelihood lower by " + number(peaks[0].loglik - peaks[1].loglik, 2) + ")";
  if (peaks[1].limit == nullptr)
    return " A second maximum fits about as well" + gap + ", so the shape is uncertain.";
  return " The data cannot tell this curve from its simpler limit, " +
         name_of(*peaks[1].limit->model) + gap + ", so its shape parameters are poorly determined.";
}

// Why some parameters have no standard error.
std::string without_errors(const FitState& fit) {
  const Curve curve = fit.curve();
  const Description& own = curve.model->description();
  std::string text;
  if (own.rough != nullptr)
    text = own.rough->remark(*fit.setting.sample, curve.theta, held_in(fit.holds, *fit.model));
  for (const Border* border : pinning(*curve.model, curve.model->box(fit.frame()), curve.theta)) {
    const bool is_of_effect = border->pins >= curve.model->size() - own.effects;
    if (is_of_effect ? border == fit.estimate.at_zero : own.rough != nullptr) continue;
    const auto pinned = own.parameters[border->pins].name;
    const auto is_pinned = [&](const HeldParameter& hold) {
      return hold.is_of(*fit.model) &&
             fit.model->description().parameters[hold.index()].name == pinned;
    };
    if (std::any_of(fit.holds.begin(), fit.holds.end(), is_pinned)) continue;
    text += " The likelihood is highest as " + std::string(border->meaning);
    // A limit may have parameters that the fit does not show.
    const std::vector<std::string_view> shown = names_of(*fit.model);
    if (std::find(shown.begin(), shown.end(), pinned) != shown.end())
      text +=
          ", so " + std::string(pinned) + " is at the end of its range and has no standard error";
    text += '.';
  }
  if (fit.estimate.on_kink && own.rough == nullptr) {
    text +=
        " The fatigue limit sits on the stress of a runout, where the likelihood has a corner, so "
        "it has no standard error and the others are too small. Use likelihood or calibrated "
        "intervals.";
  }
  return text;
}

}  // namespace

std::string Fit::message() const {
  const FitState& fit = *state_;
  if (!has_estimate()) return no_estimate(fit);
  const Curve curve = fit.curve();
  const Border* zero = fit.estimate.at_zero;
  std::string text =
      zero != nullptr && zero->pins >= fit.model->size() - fit.model->description().effects
          ? "The lots differ no more than their specimens do, so sigma_lot is at its limit of 0. "
            "Likelihood and calibrated bounds still allow for lots that differ."
      : zero != nullptr
          ? "The best " + name_of(*fit.model) + " curve is its limiting case, with " +
                std::string(fit.model->description().parameters[zero->pins].name) + " fixed at 0."
      : status() == Status::converged
          ? "Converged to a maximum, confirmed by finite differences." + short_of_limit(fit) +
                rivals(fit)
          : "The best " + name_of(*fit.model) + " curve is its limiting case, " +
                name_of(*curve.model) +
                ", which gives the predictions. Report that simpler relationship.";
  text += without_errors(fit);
  if (edge_is_higher()) {
    text += " The data hardly support this model's shape: the likelihood is higher still where " +
            edge_meaning(fit) + ", which is no estimate. Compare with other relationships.";
  }
  return text;
}

std::vector<std::string> Fit::warnings() const {
  const Sample& sample = *state_->setting.sample;
  const auto mean_stress = [](const Group& group) {
    double total = 0.0;
    for (std::size_t i = 0; i < group.size; ++i) total += group.weight[i] * group.s[i];
    return total / group.total_weight;
  };
  const std::string advice =
      " Check whether the status is inverted (failures entered as runouts), or the columns of "
      "stress and cycles are swapped.";
  if (state_->life_rises) return {"Life rises with stress in these data." + advice};
  if (sample.runouts.total_weight > sample.failures.total_weight &&
      mean_stress(sample.runouts) > mean_stress(sample.failures) + 0.2) {
    return {"Most specimens are runouts, and they are at higher stresses than the failures." +
            advice};
  }
  if (sample.lives_differ && sample.frame.span > std::max(1.5 * sample.frame.range, 1.0)) {
    return {"The stresses vary more widely than the lives, which is unlike fatigue." + advice};
  }
  if (has_estimate() && effects().ratio && effects().mean_stress == MeanStress::walker) {
    if (const double gamma = parameter("walker_gamma"); gamma < 0 || gamma > 1) {
      return {"walker_gamma is " + number(gamma, 3) + ", and for metals it lies between 0 and 1. " +
              "Check the measure of the stress, and the ratios in " + *effects().ratio + "."};
    }
  }
  return doubts_of_formula(*state_);
}

}  // namespace runout
