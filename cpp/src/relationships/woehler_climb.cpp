// A Wöhler curve reaches both of its limits across plateaus, which Newton's method neither crosses
// nor leaves. So each limit is maximised on its own face, and the curves between from a threshold
// that is soft enough for the specimens to see.
#include <algorithm>
#include <utility>

#include "likelihood/words.hpp"
#include "optimize/roots.hpp"
#include "relationships/woehler.hpp"

namespace runout::detail {
namespace {

constexpr Parameters kMuLimit = 1U << 3;

// A sharp threshold acts on the stresses within this of it.
constexpr double kReachOfSharp = 40.0 * kSharpest;
// A simpler curve wins unless the next is higher by this much.
constexpr double kNoGain = 1e-6;
// The ratio of neighbouring scales on a ladder, in a search and under a constraint.
constexpr double kFineRungs = 1.6, kCoarseRungs = 2.0;

// Ends a run that creeps over a plateau, or has no hope of passing `rival`.
class Pace final : public Lookout {
 public:
  Pace(const Lookout* outer, double rival, double hopeless)
      : outer_(outer), rival_(rival), hopeless_(hopeless) {}

  bool knows(const Vector& x, double value, const Step& step) const override {
    if (outer_ != nullptr && outer_->knows(x, value, step)) return true;
    const double gain = value - std::exchange(last_, value);
    gave_up_ = gain < (value < rival_ ? 1e-5 : 1e-9) || value + hopeless_ + (30.0 * gain) < rival_;
    return gave_up_;
  }

  Run maximum(const Problem& problem, const Vector& start, NewtonOptions options) const {
    options.lookout = this;
    options.nearby = nullptr;
    Run run = maximise(problem, start, options);
    if (run.outcome == Outcome::abandoned && gave_up_) run.outcome = Outcome::flat;
    return run;
  }

 private:
  const Lookout* outer_;
  double rival_, hopeless_;
  mutable double last_ = -kInfinity;
  mutable bool gave_up_ = false;
};

// The value of a shape that a constraint holds by itself, or NaN.
double held_shape(const Problem& problem, int i) {
  Vector theta = problem.box.clamp(Vector::Ones(problem.box.lower.size()));
  for (const Function* constraint : problem.constraints) {
    if (constraint->kink_near(theta).coordinate >= 0) continue;
    Expansion local;
    constraint->expand(theta, local);
    if (local.gradient[i] == 0.0 || local.gradient.cwiseAbs().sum() != abs(local.gradient[i]))
      continue;
    const auto miss = [&](double x) {
      theta[i] = x;
      return constraint->value(theta);
    };
    const Point low{problem.box.lower[i], miss(problem.box.lower[i])};
    const Point high{problem.box.upper[i], miss(problem.box.upper[i])};
    return low.f * high.f <= 0 ? root_between(miss, low, high, 1e-13) : kNaN;
  }
  return kNaN;
}

// Is given the rungs of a ladder in order, and shows `visit` each that is above its neighbours.
template <class Visitor>
class Crests {
 public:
  explicit Crests(Visitor visit) : visit_(std::move(visit)) {}

  void add(const Vector& x, double value) {
    const bool rises = value > value_ + kNoGain;
    if (!rises && rose_) visit_(x_, value_);
    rose_ = rises;
    x_ = x;
    value_ = std::isnan(value) ? -kInfinity : value;
  }
  void end() { add(x_, -kInfinity); }

 private:
  Visitor visit_;
  Vector x_;
  double value_ = -kInfinity;
  bool rose_ = false;
};

class ThresholdClimb {
 public:
  ThresholdClimb(const Sample& sample, const Problem& problem, const Vector& start,
                 const NewtonOptions& options)
      : sample_(sample),
        problem_(problem),
        start_(problem.box.clamp(start)),
        options_(options),
        is_free_(problem.constraints.empty()),
        middle_(middle_of_gap(sample)),
        location_(held_shape(problem, kLocation)),
        scale_(held_shape(problem, kScale)) {
    for (const Function* constraint : problem.constraints) {
      if (const Kink corner = constraint->kink_near({}); corner.coordinate == kLocation) {
        point_ = corner.at;
        on_curve_ = constraint;
      }
    }
  }

  Run highest() { return is_free_ ? of_its_kind() : of_any_kind(); }

  // Which runouts the threshold spares and which outlive the line can be settled in several ways,
  // each with a maximum of its own.
  void survey(double floor, const std::function<void(const Run&)>& show) {
    if (sample_.runouts.size == 0 || !is_free_) return;
    if (middle_ > kNoLocation) {
      const Run gap = on_face(middle_, middle_, shaped(middle_, 0.0));
      if (gap.value > floor) show(gap);
    }
    const auto finish = [&](const Vector& x, double value) {
      if (value < floor - 1.0) return;
      const Run run = among_soft(x);
      if (is_peak(run) && run.value > floor) show(run);
    };
    along_scales(problem_.box.upper[kScale], 1.0 / kFineRungs, finish);
    along_scales(finest_scale(), kFineRungs, finish);
  }

 private:
  static bool is_peak(const Run& run) {
    return run.outcome == Outcome::converged && run.x[kScale] > 0.0;
  }

  // A search keeps to the kind of curve that it starts on, if that kind has a maximum.
  Run of_its_kind() {
    if (start_[kLocation] <= kNoLocation) return straight();
    try_faces();
    if (start_[kScale] <= 0.0) return best_;
    Run soft = among_soft(softened());
    if (softened() != start_) {
      const Run own = among_soft(start_);
      const bool is_new = is_peak(own) && abs(own.value - best_.value) > kNoGain;
      if (is_new && own.value > soft.value) soft = own;
    }
    if (is_peak(soft) && abs(soft.value - best_.value) > kNoGain) return soft;
    keep(soft, kNoGain);
    return best_;
  }

  Run of_any_kind() {
    const bool is_soft = start_[kLocation] > kNoLocation && start_[kScale] > 0.0;
    const Vector own = shaped(start_[kLocation], start_[kScale]);
    if (is_soft) keep(among_soft(own), 0.0);
    try_faces();
    if (const Vector softer = softened(); !is_soft || softer != own)
      keep(among_soft(softer), kNoGain);
    keep(narrow(), kNoGain);
    // A wide threshold spares some parts at every stress.
    if (sample_.runouts.size > 0) keep(among_soft(shaped(0.0, 0.8)), kNoGain);
    const auto finish = [&](const Vector& x, double value) {
      if (value > best_.value - 3.0) keep(among_soft(x), kNoGain);
    };
    if (on_curve_ != nullptr && std::isnan(location_) && !is_done()) through_point(finish);
    if (sample_.runouts.size > 0 && std::isnan(scale_))
      along_scales(problem_.box.upper[kScale], 1.0 / kCoarseRungs, finish);
    return best_;
  }

  // Maximises roughly at each scale of a ladder, from the result at the last.
  template <class Visitor>
  void along_scales(double first, double ratio, const Visitor& visit) const {
    NewtonOptions roughly;
    roughly.tolerance = 0.02;
    roughly.last_step = kInfinity;
    roughly.iterations = 8;
    const double finest = finest_scale();
    Problem rung = problem_;
    Crests crests(visit);
    Vector x = shaped(0.0, first);
    while (x[kScale] >= finest && x[kScale] <= problem_.box.upper[kScale] && !is_done()) {
      rung.box.lower[kScale] = rung.box.upper[kScale] = x[kScale];
      if (const Run run = maximise(rung, x, roughly); run.outcome != Outcome::infeasible) {
        x = run.x;
        crests.add(x, run.value);
      }
      // Far below the failures, a threshold has no slope to climb by.
      const double scale = ratio * x[kScale];
      x[kScale] = scale;
      if (std::isnan(location_)) x[kLocation] = std::max(x[kLocation], -2.0 * scale);
    }
    crests.end();
  }

  // A held point can be met by the line or by the threshold, and Newton's method keeps to the one
  // that governs at its start. Here the line is left at its best, and thresholds of every scale are
  // put through the point.
  template <class Visitor>
  void through_point(const Visitor& visit) const {
    Problem line{problem_.objective, problem_.box, {}};
    for (const Function* constraint : problem_.constraints) {
      if (constraint != on_curve_) line.constraints.push_back(constraint);
    }
    Vector x = line.box.clamp(shaped(0.0, 0.5 * spacing_about(0.0)));
    line.box.lower.segment<2>(kLocation) = line.box.upper.segment<2>(kLocation) =
        x.segment<2>(kLocation);
    const Run free = maximise(line, x);
    if (free.outcome == Outcome::infeasible) return;
    x = free.x;
    const auto location_for = [&](double scale) {
      x[kScale] = scale;
      const auto miss = [&](double location) {
        x[kLocation] = location;
        return on_curve_->value(x);
      };
      const Point low{point_ - 50.0, miss(point_ - 50.0)};
      const Point high{point_ + 50.0, miss(point_ + 50.0)};
      return low.f * high.f < 0 ? root_between(miss, low, high, 1e-9) : kNaN;
    };
    const double at_one = location_for(1.0);
    const double slope = 2.0 * (at_one - location_for(0.5));
    if (std::isnan(slope)) return;
    const bool is_held = !std::isnan(scale_);
    const double finest = std::min(finest_scale(), spacing_about(point_) / (8.0 + abs(slope)));
    Crests crests(visit);
    x[kScale] = is_held ? scale_ : problem_.box.upper[kScale];
    do {
      x[kLocation] = at_one + (slope * (std::hypot(x[kScale], kSharpest) - 1.0));
      crests.add(x, problem_.objective->value(x));
      x[kScale] /= kFineRungs;
    } while (!is_held && x[kScale] > finest);
    crests.end();
  }

  // The distance from s to the nearest other stress, up to a limit.
  double spacing_about(double s) const {
    double spacing = 0.3;
    for (const Group* group : {&sample_.failures, &sample_.runouts}) {
      for (const double other : group->s) {
        if (abs(other - s) > 2.0 * kSharpest) spacing = std::min(spacing, abs(other - s));
      }
    }
    return spacing;
  }

  // A narrower threshold is as good as sharp.
  double finest_scale() const { return std::max(spacing_about(0.0), kReachOfSharp) / 8.0; }

  // With a scale so small that only the lowest failures, and what is held beside them, see it.
  Run narrow() const {
    const bool mixed = is_mixed();
    if (!std::isnan(location_))
      return mixed ? among_soft(shaped(location_, abs(location_))) : Run();
    const double location = mixed ? 0.0 : middle_;
    const double depth = location - point_;
    if (abs(depth) < kSharpest || !(depth > (mixed ? -0.03 : 0.0))) return {};
    const Run run =
        on_face(location, location, shaped(location, depth > 0 ? depth / 40.0 : -depth), true);
    return run.outcome == Outcome::infeasible ? run : among_soft(run.x);
  }

  // The caller's lookout has seen enough.
  bool is_done() const { return best_.outcome == Outcome::abandoned; }

  void keep(const Run& run, double margin) {
    if (run.value > best_.value + margin ||
        (run.outcome == Outcome::abandoned && run.value > best_.value))
      best_ = run;
  }

  bool is_mixed() const {
    const auto is_on_lowest = [](double s) { return abs(s) < kReachOfSharp; };
    return std::any_of(sample_.runouts.s.begin(), sample_.runouts.s.end(), is_on_lowest);
  }

  // The line of the start, with these shapes unless they are held.
  Vector shaped(double location, double scale) const {
    Vector theta = start_;
    theta[kLocation] = std::isnan(location_) ? location : location_;
    theta[kScale] = std::isnan(scale_) ? scale : scale_;
    return theta;
  }

  // With the location between two values, and the threshold sharp unless it is held or freed.
  Run on_face(double low, double high, const Vector& start, bool frees_scale = false) const {
    Problem face = problem_;
    face.box.lower[kLocation] = std::max(low, face.box.lower[kLocation]);
    face.box.upper[kLocation] = std::min(high, face.box.upper[kLocation]);
    if (!frees_scale && std::isnan(scale_)) face.box.upper[kScale] = 0.0;
    if (is_done() || (face.box.lower.array() > face.box.upper.array()).any()) return {};
    Run run = Pace(is_free_ ? nullptr : options_.lookout, best_.value, 3.0)
                  .maximum(face, start, options_);
    if (run.outcome == Outcome::flat) run.outcome = Outcome::converged;
    return run;
  }

  Run straight() const { return on_face(kNoLocation, kNoLocation, shaped(kNoLocation, 0.1), true); }

  void try_faces() {
    double margin = -kNoGain;
    const auto offer = [&](const Run& run) {
      keep(run, margin);
      if (run.value == best_.value) margin = kNoGain;
    };
    const auto sharp = [&](double low, double high, double location) {
      offer(on_face(low, high, shaped(location, 0.0)));
    };
    if (!std::isnan(location_)) return sharp(-kInfinity, kInfinity, location_);
    // A point that is held on a quantile curve cannot lie below a sharp threshold.
    const bool has_gap = middle_ > kNoLocation;
    if (!has_gap || point_ < middle_ || scale_ > 0.0) offer(straight());
    if (has_gap && middle_ < point_) {
      is_free_ ? sharp(middle_, middle_, middle_) : sharp(-kInfinity, kInfinity, middle_);
    }
    const double reach = kReachOfSharp + (scale_ > 0 ? 40.0 * scale_ : 0.0);
    if (point_ < kReachOfSharp) {
      const double below = scale_ > 0 ? reach : std::min(reach, 0.5 * spacing_about(point_));
      sharp(point_ - below, point_ + reach, point_);
    } else if (is_mixed()) {
      sharp(-reach, reach, 0.0);
    }
  }

  // The start, with a threshold that reaches the lowest failures and the stress next to them.
  Vector softened() const {
    const double scale = start_[kScale];
    const double location =
        start_[kLocation] < -3.0 * std::max(scale, 0.3) ? -0.2 : start_[kLocation];
    const double reach = std::max({abs(location), spacing_about(0.0), 0.03});
    return shaped(location, scale < 0.3 * reach ? 0.7 * reach : scale);
  }

  // The scale comes down in stages, or one long step could leap over a maximum onto the plateau.
  Run among_soft(const Vector& first) const {
    if (is_done()) return {};
    const Box& box = problem_.box;
    Problem stage = problem_;
    Vector start = box.clamp(first);
    for (double least = 0.25 * start[kScale];;) {
      stage.box.lower[kScale] = std::max(least > kSharpest ? least : 0.0, box.lower[kScale]);
      Run run = Pace(options_.lookout, best_.value, is_free_ ? kInfinity : 6.0)
                    .maximum(stage, start, options_);
      if (stage.box.lower[kScale] <= box.lower[kScale]) return run;
      if (run.outcome == Outcome::infeasible) {
        least = 0.0;
        continue;
      }
      if (run.outcome != Outcome::converged || run.x[kScale] > least) return run;
      least *= 0.2;
      start = run.x;
    }
  }

  const Sample& sample_;
  const Problem& problem_;
  Vector start_;
  const NewtonOptions& options_;
  bool is_free_;
  double middle_;
  double location_, scale_;   // As they are held, or NaN.
  double point_ = kInfinity;  // The s of a point that is held on a quantile curve.
  const Function* on_curve_ = nullptr;
  Run best_;
};

class ThresholdRoughness final : public Roughness {
 public:
  Run climb(const Sample& sample, const Problem& problem, const Vector& start,
            const NewtonOptions& options) const override {
    return ThresholdClimb(sample, problem, start, options).highest();
  }

  void survey(const Sample& sample, const Problem& problem, const Vector& start, double floor,
              const std::function<void(const Run&)>& visit) const override {
    ThresholdClimb(sample, problem, start, {}).survey(floor, visit);
  }

  Kink corner(double s, double) const override { return {kLocation, s}; }

  bool leaps_at(const Vector& theta, double s) const override {
    return theta[kScale] <= 0.0 && abs(s - theta[kLocation]) < kReachOfSharp;
  }

  Parameters without_error(const Vector& theta, Parameters) const override {
    return theta[kScale] <= 0.0 ? kMuLimit : 0;
  }

  std::string remark(const Sample& sample, const Vector& theta, Parameters held) const override {
    if (theta[kScale] > 0.0 || (held & kMuLimit) != 0) return "";
    const std::string lowest = number(sample.frame.stress(0.0));
    const std::string where =
        theta.size() > kScale + 1 ? "It may lie anywhere that parts the failures from the runouts"
        : leaps_at(theta, 0.0)
            ? "It sits on " + lowest +
                  ", the lowest stress with a failure, where some ran out. The life there of the "
                  "share that failed, or of more, is not determined: it comes out as the length "
                  "of the tests, or as infinite"
            : "It may lie anywhere between the runouts at " +
                  number(sample.frame.stress(2.0 * middle_of_gap(sample))) +
                  " and the failures at " + lowest + ", and is put at their geometric mean";
    return " These data cannot tell the scatter of the fatigue strength, so the threshold is sharp "
           "and has no standard error. " +
           where + ". Real parts scatter: design to a likelihood or calibrated bound.";
  }
};

}  // namespace

double middle_of_gap(const Sample& sample) {
  double highest = -kInfinity;
  for (const double s : sample.runouts.s) {
    if (s <= -kReachOfSharp) highest = std::max(highest, s);
  }
  return 0.5 * highest;
}

const Roughness& woehler_roughness() {
  static const ThresholdRoughness roughness;
  return roughness;
}

}  // namespace runout::detail
