#include "estimation/search.hpp"

#include <algorithm>
#include <utility>

#include "estimation/leads.hpp"
#include "estimation/ridges.hpp"
#include "estimation/starts.hpp"
#include "optimize/gradual.hpp"
#include "relationships/catalogue.hpp"

namespace runout::detail {
namespace {

// Log-likelihoods closer than this are a tie, which the simpler relationship wins.
constexpr double kTie = 2e-7;

// An edge this much higher than every peak may have drawn the runs past one.
constexpr double kOverwhelming = 5.0;

// A start is promising within this much of the best peak, and a little more for each failure.
constexpr double kPromising = 12.0, kPromisingForEach = 0.07;

// The failures of a large test, and what is little and much to gain over the limits for each.
constexpr double kLargeTest = 40.0, kLittleForEach = 0.03, kMuchForEach = 0.6;

// A guide's peak whose log-likelihood has fallen by this much needs a new line before a climb.
constexpr double kFarBelow = 10.0;

const Model& straight_of(const Model& model) {
  return model.description().straight != nullptr ? *model.description().straight : basquin();
}

bool beats(const Peak& a, const Peak& b) {
  return a.loglik > b.loglik + (a.theta.size() < b.theta.size() ? -kTie : kTie);
}

void insert(Peaks& peaks, const Peak& peak) {
  for (Peak& known : peaks) {
    if (known.limit == peak.limit && abs(known.loglik - peak.loglik) < 1e-5) return;
  }
  if (!peaks.try_push(peak)) {
    if (!beats(peak, peaks[peaks.size() - 1])) return;
    peaks[peaks.size() - 1] = peak;
  }
  for (std::size_t i = peaks.size() - 1; i > 0 && beats(peaks[i], peaks[i - 1]); --i)
    std::swap(peaks[i], peaks[i - 1]);
}

void keep_higher(Peak& kept, const Peak& peak) {
  if (peak.loglik > kept.loglik) kept = peak;
}

// Files a run that ended off the limits of `model`, which is that of `limit` if there is one.
void record(const Model& model, const Box& box, const Limit* limit, const Run& run,
            Findings& findings) {
  const Peak peak{limit, run.x, run.value, run.multipliers};
  if (on_edge(model, box, run.x)) {
    keep_higher(findings.edge, peak);
  } else if (run.outcome == Outcome::stalled) {
    keep_higher(findings.stalled, peak);
  } else if (run.outcome != Outcome::abandoned) {
    insert(findings.peaks, peak);
  }
}

// A run may crawl over a plateau that ends at an edge. It is put there, if that is no lower.
void cross_plateau(const Model& model, const Likelihood& likelihood, Run& run) {
  const Box& box = likelihood.box();
  for (const Border& border : model.description().borders) {
    const int i = border.face.coordinate;
    if (border.pins >= 0 || i < kLineSize) continue;
    Vector theta = run.x;
    theta[i] = border.face.bound(box);
    if (const double value = likelihood.value(theta); value >= run.value) {
      run.x = theta;
      run.value = value;
      return;
    }
  }
}

// There a curve changes quickly with its shapes, and maxima lie close together.
bool is_near_a_face(const Model& model, const Box& box, const Vector& theta) {
  for (int i = kLineSize; i < kLineSize + model.shapes(); ++i) {
    if (std::min(theta[i] - box.lower[i], box.upper[i] - theta[i]) < 0.5 * box.stride[i])
      return true;
  }
  return false;
}

// A straight line that fits very badly can lead every run to a curve that hardly depends on stress.
bool has_collapsed(const Box& box, const Findings& findings, double best_limit) {
  const Peak& top = findings.edge.loglik > findings.height() || findings.peaks.empty()
                        ? findings.edge
                        : findings.peaks[0];
  return box.lower[0] > 0 && top.loglik > best_limit && top.theta[0] < 10.0 * box.lower[0];
}

// Whether curves of `limit` near `theta` can have the fixed values: each of those parameters is
// finite there, and either varies or has its value already.
bool leaves_open(const Holds& holds, const Limit& limit, const Vector& theta) {
  return std::all_of(holds.begin(), holds.end(), [&](const HeldParameter& hold) {
    const double value = hold.through(limit).parameter(variables(theta)).value;
    return value == hold.held_value() ||
           (std::isfinite(value) && !holds_through(limit, {hold}, theta).empty());
  });
}

// The one point of a typed curve whose parameters are all fixed.
Vector held_point(const Model& model, const Setting& setting, const Holds& holds) {
  Vector usp = Vector::Zero(model.size());
  for (const HeldParameter& hold : holds) {
    const bool is_log = model.description().parameters[hold.index()].positive;
    usp[hold.index()] = is_log ? log(hold.held_value()) : hold.held_value();
  }
  return values(model.from_usp(setting.sample->frame, setting.distribution, variables(usp)));
}

// Ends a run that is about to reach a known peak, or that has come to rest on a limit.
class KnownGround final : public Lookout {
 public:
  KnownGround(const Box& box, const Findings& findings) : box_(box), findings_(findings) {}

  void add_limit(const Face& face, double loglik) { limits_.push_back({face, loglik}); }

  bool knows(const Vector& x, double value, const Step& step) const override {
    for (const auto& [face, loglik] : limits_) {
      if (value <= loglik + kTie && face.holds(box_, x) && step.d[face.coordinate] == 0.0)
        return true;
    }
    if (!step.concave || step.clipped) return false;
    return std::any_of(findings_.peaks.begin(), findings_.peaks.end(), [&](const Peak& peak) {
      return value <= peak.loglik + kTie && box_.strides_in(step.d) < 0.3 &&
             box_.strides_in(x + step.d - peak.theta) < 0.1;
    });
  }

 private:
  const Box& box_;
  const Findings& findings_;
  ShortList<std::pair<Face, double>, kMostLimits> limits_;
};

}  // namespace

Vector Search::line(const Model& model) {
  const Findings& findings = explore(straight_of(model));
  return findings.peaks.empty() ? least_squares_line(*setting_.sample, setting_.distribution)
                                : findings.peaks[0].theta;
}

void Search::climb(const Model& model, const Likelihood& likelihood, const Vector& start,
                   Findings& findings) {
  const Box& box = likelihood.box();
  KnownGround ground(box, findings);
  for (const Limit& limit : model.description().limits)
    ground.add_limit(limit.face, explore(*limit.model).height());
  NewtonOptions options;
  options.lookout = &ground;
  Run run = maximise(problem_of(likelihood, {}), start, options);
  if (run.outcome == Outcome::infeasible) return;
  if (run.outcome == Outcome::stalled) cross_plateau(model, likelihood, run);
  // A limit with a kink may hold a run a rounding error away from its face.
  for (const Limit& near : model.description().limits) {
    double& coordinate = run.x[near.face.coordinate];
    if (abs(coordinate - near.face.bound(box)) < 1e-9) coordinate = near.face.bound(box);
  }
  const Limit* limit = limit_at(model, box, run.x);
  if (limit == nullptr) return record(model, box, nullptr, run, findings);

  // Above all that the limit's own search found: that search missed something.
  Findings& missed = explore(*limit->model);
  if (run.value > std::max(missed.height(), missed.edge.loglik) + 1e-5) {
    const Likelihood simpler(*limit->model, setting_);
    climb(*limit->model, simpler, limit->project(run.x), missed);
    evaluations_ += simpler.evaluations();
  }
}

// Runs start from each of the model's shapes, and from each limit's best point, which they leave if
// the likelihood rises inwards. A search that is left in doubt tries more.
class Search::Exploration final : public Explorer {
 public:
  Exploration(Search& search, const Likelihood& likelihood, Vector line, Findings& findings)
      : search_(search),
        likelihood_(likelihood),
        model_(likelihood.model()),
        line_(std::move(line)),
        findings_(findings) {}

  void run() {
    climb_from_shapes(model_.description().shapes, line_);
    leave_limits();
    if (!model_.is_straight()) {
      settle_doubts();
      try_highest_limit();
    }
    visit_kinks();
    if (&model_ == search_.hinted_) climb_from(search_.hint_);
    follow_leads(*this);
  }

  const Likelihood& likelihood() const override { return likelihood_; }
  const Vector& line() const override { return line_; }
  const Findings& findings() const override { return findings_; }
  double best_limit() const override { return best_limit_; }
  void climb_from(const Vector& start) override {
    search_.climb(model_, likelihood_, start, findings_);
  }
  void keep(const Run& run) override { record(model_, likelihood_.box(), nullptr, run, findings_); }

 private:
  template <class Shapes>
  void climb_from_shapes(const Shapes& shapes, const Vector& line) {
    for (const Vector& shape : shapes) climb_from(settle(likelihood_, line, shape));
  }

  void leave_limits() {
    for (const Limit& limit : model_.description().limits) {
      const Findings& simpler = search_.explore(*limit.model);
      best_limit_ = std::max(best_limit_, simpler.height());
      if (simpler.height() > findings_.height() - kClear)
        climb_from(limit.embed(simpler.peaks[0].theta));
    }
  }

  void try_own_starts(bool is_in_doubt) {
    const Sample& sample = likelihood_.sample();
    if (const Vector start = model_.start(sample); start.size() > 0) climb_from(start);
    const double reach = kPromising + (kPromisingForEach * sample.failures.total_weight);
    for (int attempt = 0;; ++attempt) {
      const Vector start = model_.other_start(sample, attempt);
      if (start.size() == 0) return;
      if (is_in_doubt || likelihood_.value(start) > height() - reach) climb_from(start);
    }
  }

  void try_highest_limit() {
    const Border* border = highest_limit_of(model_);
    if (border == nullptr) return;
    Vector theta = findings_.height() > best_limit_
                       ? findings_.peaks[0].theta
                       : model_.reshaped(line_, Vector::Zero(model_.shapes()));
    if (!lowest_failure_stands_apart(model_, search_.setting_, theta)) return;
    theta[border->face.coordinate] = border->face.bound(likelihood_.box());
    climb_from(settle(likelihood_, theta, model_.shape_of(theta)));
    if (model_.description().effects == 0 || !model_.description().scatter_varies) return;
    // Effects can bring the lowest failures of several conditions close to a narrow curve.
    const Vector narrow = vector_of({theta[border->face.coordinate], -2.0});
    climb_from(settle(likelihood_, line_, narrow));
  }

  // Limits that fit very badly say little of where the best maximum lies. Another may even have
  // the same shape on another line, so these runs are not ended near a known one.
  void look_afresh() {
    for (const Vector& shape : model_.description().far_shapes)
      climb_from(maximise(problem_of(likelihood_, {}), settle(likelihood_, line_, shape)).x);
  }

  void settle_doubts() {
    const Box& box = likelihood_.box();
    const bool is_in_doubt = findings_.height() <= best_limit_ + kClear ||
                             is_near_a_face(model_, box, findings_.peaks[0].theta);
    const double failures = likelihood_.sample().failures.total_weight;
    const bool is_large = failures >= kLargeTest;
    if (is_in_doubt) climb_from_shapes(model_.description().further_shapes, line_);
    if (is_large && height() <= best_limit_ + kClear + (kLittleForEach * failures))
      climb_from_shapes(model_.description().sharp_shapes, line_);
    if (is_large && height() > best_limit_ + (kMuchForEach * failures)) look_afresh();
    try_own_starts(is_in_doubt);
    if (findings_.edge.loglik > height() + kOverwhelming)
      climb_from_shapes(shape_grid(likelihood_), line_);
    if (has_collapsed(box, findings_, best_limit_))
      climb_from_shapes(shape_grid(likelihood_), vector_of({2.0, 0.0, 2.0}));
  }

  void visit_kinks() {
    for (const Kink& kink : model_.sharpest_kinks(likelihood_.sample())) {
      Vector theta = findings_.peaks.empty()
                         ? model_.reshaped(line_, model_.description().shapes[0])
                         : findings_.peaks[0].theta;
      theta[kink.coordinate] = kink.at;
      climb_from(settle(likelihood_, theta, model_.shape_of(theta)));
    }
  }

  Search& search_;
  const Likelihood& likelihood_;
  const Model& model_;
  Vector line_;
  Findings& findings_;
  double best_limit_ = -kInfinity;
};

Findings& Search::explore(const Model& model) {
  auto entry = explored_.begin();
  for (; entry != explored_.end() && entry->model != nullptr; ++entry) {
    if (entry->model == &model) return entry->findings;
  }
  if (entry == explored_.end()) entry = explored_.emplace(entry);
  entry->model = &model;
  Findings& findings = entry->findings;
  findings.clear();
  const Likelihood likelihood(model, setting_);
  if (followed_ != nullptr) climb_from_guide(model, likelihood, findings);
  if (followed_ == nullptr || (model.is_straight() && findings.peaks.empty())) {
    const Vector start = model.is_straight()
                             ? least_squares_line(*setting_.sample, setting_.distribution)
                             : line(model);
    Exploration(*this, likelihood, start, findings).run();
  }
  evaluations_ += likelihood.evaluations();
  return findings;
}

// A limit with no peak in the guide is searched only if a run lands on it.
void Search::climb_from_guide(const Model& model, const Likelihood& likelihood,
                              Findings& findings) {
  bool guided = &model == followed_;
  for (const Peak& peak : *guide_) {
    if (&peak.holder(*followed_) != &model) continue;
    guided = true;
    const bool is_near = likelihood.value(peak.theta) > peak.loglik - kFarBelow;
    if (!is_near && model.is_straight()) continue;
    climb(model, likelihood,
          is_near ? peak.theta : settle(likelihood, peak.theta, model.shape_of(peak.theta)),
          findings);
  }
  if (!guided) return;
  for (const Limit& limit : model.description().limits) {
    const Findings& simpler = explore(*limit.model);
    if (simpler.height() > findings.height() - kClear)
      climb(model, likelihood, limit.embed(simpler.peaks[0].theta), findings);
  }
}

Findings Search::with_limits(const Model& model) {
  Findings all = explore(model);
  const Model* previous = nullptr;
  for (const Limit& limit : model.description().limits) {
    if (std::exchange(previous, limit.model) == limit.model) continue;
    const auto seen_through = [&](Peak peak) {
      peak.limit = &limit;
      return peak;
    };
    const Findings& simpler = explore(*limit.model);
    for (const Peak& peak : simpler.peaks) insert(all.peaks, seen_through(peak));
    keep_higher(all.edge, seen_through(simpler.edge));
    keep_higher(all.stalled, seen_through(simpler.stalled));
  }
  return all;
}

// Which limits a fixed value leaves open may depend on the way to them, so most runs are in the
// full model. One that ends on a limit is finished in that limit's coordinates. A limit that is
// plainly open is searched in those too, since the full model's parameters may be singular there.
Findings Search::explore_holding(const Model& model, const Holds& holds) {
  Findings findings;
  const Likelihood likelihood(model, setting_);
  const Box& box = likelihood.box();
  const auto climb_from = [&](const Vector& start) {
    Run run = maximise(problem_of(likelihood, holds), start);
    if (run.outcome == Outcome::infeasible) return;
    const Limit* limit = nullptr;
    Vector theta = run.x;
    while (limit_at(model, box, theta) != limit) {
      limit = limit_at(model, box, theta);
      const Likelihood simpler(*limit->model, setting_);
      const Holds binding = holds_through(*limit, holds, limit->project(theta));
      Problem problem = problem_of(simpler, binding);
      // A face in the line's coordinates is one of the limit's own, which must not be left either.
      if (const int i = limit->face.coordinate; i < kLineSize)
        problem.box.lower[i] = problem.box.upper[i] = theta[i];
      run = maximise(problem, limit->project(theta));
      evaluations_ += simpler.evaluations();
      if (run.outcome == Outcome::infeasible) return;
      theta = limit->embed(run.x);
    }
    const Model& holder = limit == nullptr ? model : *limit->model;
    record(holder, holder.box(setting_.sample->frame), limit, run, findings);
  };
  for (const Peak& peak : with_limits(model).peaks) climb_from(peak.full_theta());
  for (const Limit& limit : model.description().limits) {
    for (const Peak& peak : explore(*limit.model).peaks) {
      if (!leaves_open(holds, limit, peak.theta)) continue;
      const Likelihood simpler(*limit.model, setting_);
      const Holds binding = holds_through(limit, holds, peak.theta);
      const Run run = maximise(problem_of(simpler, binding), peak.theta);
      evaluations_ += simpler.evaluations();
      if (run.outcome == Outcome::infeasible) continue;
      if (limit_at(*limit.model, simpler.box(), run.x) == nullptr)
        record(*limit.model, simpler.box(), &limit, run, findings);
      climb_from(limit.embed(run.x));
    }
  }
  const Vector start =
      setting_.sample->levels > 1 && line(model)[0] > 0 ? line(model) : vector_of({1.0, 0.0, 1.0});
  for (const Vector& shape : shape_grid(likelihood)) climb_from(settle(likelihood, start, shape));
  // With fewer failures than the line has coordinates, settling runs away.
  if (findings.peaks.empty() && setting_.sample->distinct_failures(kLineSize) < kLineSize) {
    for (const Vector& shape : shape_grid(likelihood)) climb_from(model.reshaped(start, shape));
  }
  evaluations_ += likelihood.evaluations();
  return findings;
}

// A run that does not converge may be on its way to a limit of the curve, which counts as an edge.
// Like data, for which there is a hint, are spared the other starts and that inquiry.
Estimate Search::estimate_from_start(const Model& model, const Holds& holds) {
  constexpr int kEnoughAlike = 3;
  const Sample& sample = *setting_.sample;
  const Likelihood likelihood(model, setting_);
  const Problem problem = problem_of(likelihood, holds);
  const bool is_typed = model.description().typed.exists();
  const bool is_held = is_typed && model.description().effects == 0 &&
                       static_cast<int>(holds.size()) == model.size();
  Findings findings;
  Run unsettled;
  int alike = 0;
  // A peak on a curve that is no S-N curve may hide a higher one that is.
  bool is_flawed = false;
  const auto climb_from = [&](const Vector& start) {
    const Run run = maximise_gradually(problem, start);
    if (run.outcome == Outcome::converged) {
      if (&model != hinted_ && run.value > findings.height())
        is_flawed = model.flaw(sample, run.x).kind != Flaw::none;
      return record(model, problem.box, nullptr, run, findings);
    }
    if (run.outcome == Outcome::infeasible) return;
    alike += abs(run.value - unsettled.value) < 0.01 ? 1 : 0;
    if (run.value > unsettled.value) unsettled = run;
  };
  const auto goes_on = [&] {
    return !is_held && (is_flawed || findings.height() <= unsettled.value - kClear) &&
           (setting_.budget == nullptr || !setting_.budget->is_overrun());
  };
  if (is_held) climb_from(held_point(model, setting_, holds));
  if (&model == hinted_) climb_from(hint_);
  if (!is_typed || goes_on()) climb_from(model.start(sample));
  for (int attempt = 0; &model != hinted_ && goes_on() && alike < kEnoughAlike; ++attempt) {
    const Vector start = model.other_start(sample, attempt);
    if (start.size() == 0) break;
    climb_from(start);
  }

  const auto given = [&] { return is_typed ? model.other_start(sample, 0) : model.start(sample); };
  Runaway runaway;
  if (unsettled.value > findings.height()) {
    if (&model != hinted_) runaway = find_runaway(model, sample.frame, problem, given(), unsettled);
    if (runaway.exists()) {
      keep_higher(findings.edge, {nullptr, unsettled.x, unsettled.value, unsettled.multipliers});
    } else {
      record(model, problem.box, nullptr, unsettled, findings);
    }
  }
  Estimate result = conclude(model, setting_, holds, findings, checks_);
  result.runaway = runaway;
  if (result.trouble == Trouble::none) {
    result.flaw = model.flaw(sample, result.best().theta);
    if (result.flaw.kind != Flaw::none) result.trouble = Trouble::flawed;
  } else if (result.trouble == Trouble::unattainable &&
             (holds.empty() || (!is_held && !std::isfinite(likelihood.value(given()))))) {
    result.trouble = Trouble::bad_start;
    result.flaw = model.flaw(sample, given());
  }
  if (is_typed && result.trouble != Trouble::none && holds.empty() && life_rises(model))
    result.trouble = Trouble::not_falling;
  result.evaluations += likelihood.evaluations();
  return result;
}

Estimate Search::estimate(const Model& model, const Holds& holds) {
  Estimate result;
  result.trouble = trouble_in(*setting_.sample, model, holds);
  if (result.trouble != Trouble::none) return result;
  if (!model.description().has_line) return estimate_from_start(model, holds);
  if (holds.empty() && !model.is_straight()) {
    // What rules out a straight line rules out the curves that include it.
    const Findings& straight = explore(straight_of(model));
    if (straight.peaks.empty() && straight.edge.exists()) {
      result.trouble = Trouble::no_scatter;
    } else if (line(model)[0] <= model.box(setting_.sample->frame).lower[0]) {
      result.trouble = Trouble::not_falling;
    }
    if (result.trouble != Trouble::none) return result;
  }
  result = conclude(model, setting_, holds,
                    holds.empty() ? with_limits(model) : explore_holding(model, holds), checks_);
  result.evaluations += std::exchange(evaluations_, 0);
  return result;
}

// Where a curve with several shapes is hardly better than a line, it has many low peaks that come
// and go.
bool Search::follow(const Model& model, const Peaks& guide, Estimate& result) {
  const Description& description = model.description();
  if (!description.has_line || ridges_of(model) != nullptr) return false;
  restart(model, {});
  followed_ = &model;
  guide_ = &guide;
  const Checks checks = std::exchange(checks_, Checks::none);
  result = estimate(model);
  checks_ = checks;
  const Findings& findings = result.findings;
  const bool is_sure = result.trouble == Trouble::none && !findings.edge.exists() &&
                       !findings.stalled.exists() &&
                       (model.shapes() < 2 || description.limits.empty() ||
                        findings.height() > explore(straight_of(model)).height() + kClear);
  restart(model, {});
  return is_sure;
}

}  // namespace runout::detail
