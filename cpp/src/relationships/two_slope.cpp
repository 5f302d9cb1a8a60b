// Two lines that meet at a knee: log S = log S_knee - (log N - log N_knee) / k + σ ε, with k = k1
// up to the knee and k2 ≥ k1 beyond.
//
// The shapes are the place of the knee, κ / (2 + κ) for a knee at u = κ, and the ratio k1 / k2. A
// failure's density has the factor 1 / k, so the likelihood jumps up as the knee reaches each
// failure. With the knee on the shortest it has no bound, so the domain starts at the next.
#include "likelihood/roughness.hpp"
#include "relationships/strength.hpp"

namespace runout::detail {
namespace {

constexpr int kPlace = 3, kRatio = 4;
constexpr Parameters kKneeStress = 1U << 0, kKneeCycles = 1U << 1;

// A failure at the knee is on the steeper leg, whatever the rounding of its logarithm. The stretch
// between two failures ends farther than that below the second.
constexpr double kAtKnee = 1e-10, kShortOfFailure = 1e-9;

template <class U>
auto place_of(const U& knee) {
  return knee / (knee + 2.0);
}

template <class Place>
auto knee_at(const Place& place) {
  return select(value_of(place) >= 1.0, 1e100, 2.0 * place / (1.0 - place));
}

// The slope of the steeper leg, over that of the chord between the anchors.
template <class U, class Ratio>
auto steepness(const U& knee, const Ratio& ratio) {
  return 1.0 / ((select(value_of(knee) > -kAtKnee, 0.0, knee) * (1.0 - ratio)) + 1.0);
}

struct TwoLegs {
  static constexpr int kSize = 5;

  template <class Theta>
  static auto coefficients(const Frame&, const Theta& theta) {
    const auto& [stress_gain, offset, life_gain, place, ratio] = theta;
    const auto knee = knee_at(place);
    const auto steep = life_gain * steepness(knee, ratio);
    return std::tuple(stress_gain, offset + (steep - life_gain), steep, steep * ratio, knee);
  }

  template <class Coefficients, class T>
  static auto residual(const Frame&, const Coefficients& c, T s, T u) {
    const auto& [stress_gain, offset, steep, shallow, knee] = c;
    const auto before = u < value_of(knee) + kAtKnee;
    return std::pair((stress_gain * s) + offset + (steep * select(before, u, knee)) +
                         (shallow * select(before, T(0.0), u - knee)),
                     select(before, log(steep), log(shallow)));
  }
};

// The knees from one break in the likelihood up to the next.
struct Stretch {
  double knee, from = -1.0, to = 1e100;

  Stretch(const Sample& sample, double inside) : knee(inside) {
    const Sample& exact = sample.is_inspected() ? sample.parts().exact : sample;
    for (const double u : exact.failures.u) break_at(u);
    if (!sample.is_inspected()) return;
    // The likelihood of an interval does not jump, but has a corner at each end.
    const Group& between = sample.parts().between;
    for (std::size_t i = 0; i < between.size; ++i) {
      break_at(between.u[i]);
      // A start is often another's end, which rounding must not put before it.
      break_at(between.u[i] - between.width[i] - 1e-12);
    }
  }
  void break_at(double u) {
    if (u < knee + kAtKnee) {
      from = std::max(from, u);
    } else {
      to = std::min(to, u);
    }
  }
};

// Maximises stretch by stretch, from long lives to short, each from the result of the last.
class KneeScan {
 public:
  KneeScan(const Sample& sample, const Problem& problem, const NewtonOptions& options)
      : sample_(sample), whole_(problem), part_(problem), options_(options) {
    options_.nearby = nullptr;
    // What a search knows of one stretch says nothing of the others.
    if (problem.constraints.empty()) options_.lookout = nullptr;
    for (const Function* constraint : problem.constraints) {
      if (const Kink corner = constraint->kink_near({}); corner.coordinate == kPlace)
        corner_ = knee_at(corner.at);
    }
  }

  Run highest(const Vector& start) {
    const Box& box = whole_.box;
    const bool is_free = whole_.constraints.empty();
    x_ = box.clamp(start);
    // A search that starts on a limit only asks whether the likelihood rises from there.
    const bool is_local = is_free && (x_[kRatio] <= 0.0 || x_[kRatio] >= 1.0);
    visit(enter(knee_at(x_[kPlace])));
    if (is_local) return best_;
    double most = kLongestSkip;
    sweep(knee_at(box.upper[kPlace]), -1.0, most);
    while (may_have_skipped_best_ && !is_done()) {
      const double knee = knee_at(best_.x[kPlace]);
      const double reach = 1.5 * most;
      most = most * failures() > 2.0 * kRefinement ? most / kRefinement : 0.0;
      x_ = best_.x;
      sweep(knee + reach, knee - reach, most);
    }
    // Beyond every specimen the knee makes no difference, and is put on the limit.
    if (!is_free && !is_done() && box.upper[kPlace] >= 1.0 && best_.x.size() > 0 &&
        best_.x[kPlace] > 0.0 && best_.outcome != Outcome::converged) {
      part_.box.lower[kPlace] = part_.box.upper[kPlace] = 1.0;
      const Run straight = maximise(part_, best_.x, options_);
      if (straight.value > best_.value - 1e-7) return straight;
    }
    return best_;
  }

  // Of many stretches, it shows the best in each part of the range.
  void survey(const Vector& start, double floor, const std::function<void(const Run&)>& show) {
    x_ = start;
    const double width = failures() > kMostSurveyed ? 1.0 / kMostSurveyed : 0.0;
    double top = kInfinity;
    for (double knee = knee_at(whole_.box.upper[kPlace]); !std::isnan(knee);) {
      const Stretch stretch = enter(knee);
      const Run run = solve(stretch, floor);
      if (run.value > best_.value) best_ = run;
      // From an edge, the next run would only stay on it.
      constexpr Coordinates kShapes = (1U << kPlace) | (1U << kRatio);
      if (run.outcome == Outcome::stalled || (whole_.box.touching(x_) & ~kShapes) != 0) x_ = start;
      knee =
          next(stretch, skip_after(run.value > -kInfinity ? floor - run.value : 0.0, kLongestSkip));
      if (knee > top - width) continue;
      if (best_.value > floor) show(best_);
      best_ = {};
      top = knee;
    }
  }

 private:
  // A sweep passes over stretches where the likelihood is far down, or the failures are hundreds.
  static constexpr double kLongestSkip = 0.03, kRefinement = 8.0, kFarDown = 3.0;
  static constexpr double kMostSurveyed = 70.0, kShortLeg = 0.1, kWide = 0.008;

  double failures() const { return static_cast<double>(sample_.failures.size); }
  bool is_done() const { return best_.outcome == Outcome::abandoned; }

  Stretch enter(double knee) {
    const Box& box = whole_.box;
    Stretch stretch(sample_, knee);
    if (!std::isnan(corner_)) {
      stretch.break_at(corner_);
      // Once past a runout, the knee may move on at little cost, and take the held point with it.
      for (const double u : sample_.runouts.u) stretch.break_at(u);
    }
    const auto inside = [&](double u) {
      return std::clamp(place_of(u), box.lower[kPlace], box.upper[kPlace]);
    };
    part_.box.lower[kPlace] = inside(stretch.from);
    part_.box.upper[kPlace] = inside(std::max(stretch.to - kShortOfFailure, stretch.from));
    return stretch;
  }

  double skip_after(double shortfall, double most) const {
    const double least = most * failures() > kRefinement ? most / kRefinement : 0.0;
    // The teeth of the saw are as high as the logarithm of k2 / k1.
    const double tooth = std::clamp(-log(x_[kRatio]), 1.0, 4.0);
    return std::clamp((shortfall - kFarDown) / (2.0 * tooth * failures()), least, most);
  }

  // A knee below the stretch last entered, or NaN.
  double next(const Stretch& stretch, double skip) const {
    const double lowest = whole_.box.lower[kPlace];
    if (part_.box.lower[kPlace] <= lowest || stretch.from < knee_at(lowest) + 2.0 * kAtKnee)
      return kNaN;
    // Near the shortest life, the steeper leg changes with each failure that it loses.
    skip = std::min(skip, 0.1 * (stretch.from + 1.0));
    return std::max(stretch.from - kShortOfFailure - skip, knee_at(lowest));
  }

  // The maximum in the stretch last entered. It is rough if it lies well below `needed`.
  Run solve(const Stretch& stretch, double needed) {
    const double low = part_.box.lower[kPlace];
    const double high = part_.box.upper[kPlace];
    Vector start = x_;
    if (start[kPlace] < low || start[kPlace] > high) start[kPlace] = low;
    Run run = solve_from(start, stretch, needed);
    // With no jump to favour its lower end, a wide stretch may have its maximum anywhere. A run
    // that has reached a straight line cannot tell, since the knee makes no difference there.
    if (sample_.is_inspected() && stretch.from < 0.0 && stretch.to > stretch.from + kWide) {
      for (const auto& [share, ratio] : {std::pair(0.5, 0.7), std::pair(0.85, 0.1)}) {
        const bool is_bent = run.outcome != Outcome::infeasible && run.x[kRatio] < 1.0;
        if (run.outcome == Outcome::abandoned || (is_bent && !whole_.constraints.empty())) break;
        start[kPlace] = low + (share * (high - low));
        start[kRatio] = ratio;
        if (Run other = solve_from(start, stretch, needed); other.value > run.value + 1e-7)
          run = std::move(other);
      }
    }
    if (run.outcome != Outcome::infeasible) x_ = run.x;
    return run;
  }

  Run solve_from(Vector start, const Stretch& stretch, double needed) const {
    // A failure beyond the knee needs a slope there.
    if (stretch.from < 0.0 && start[kRatio] < 1e-3) start[kRatio] = 0.1;
    NewtonOptions roughly = options_;
    roughly.tolerance = 0.3;
    roughly.last_step = kInfinity;
    Run run = maximise(part_, start, needed > -kInfinity ? roughly : options_);
    // With a short steep leg, the slopes lie along a bent valley, where a rough run stops early.
    const double doubt = stretch.from < kShortLeg - 1.0 ? kFarDown : 0.3;
    if (run.outcome != Outcome::abandoned && needed > -kInfinity && run.value > needed - doubt)
      run = maximise(part_, run.x, options_);
    if (run.outcome == Outcome::infeasible) return run;
    // A knee that is held on a failure may miss it by a rounding error.
    if (run.x[kPlace] < part_.box.lower[kPlace] + 1e-13) run.x[kPlace] = part_.box.lower[kPlace];
    return run;
  }

  // How far the stretch falls short of the best before it.
  double visit(const Stretch& stretch) {
    const Run run = solve(stretch, best_.value);
    const double shortfall = best_.value - run.value;
    if (shortfall < 0 || run.outcome == Outcome::abandoned) best_ = run;
    return run.outcome == Outcome::infeasible ? 0.0 : shortfall;
  }

  void sweep(double high, double low, double most) {
    may_have_skipped_best_ = skip_after(0.0, most) > 0 && best_.x.size() > 0;
    double skip = 0.0;
    for (double knee = high; knee > low && !is_done();) {
      const Stretch stretch = enter(knee);
      const double shortfall = visit(stretch);
      if (shortfall < 0 && skip > 0) may_have_skipped_best_ = true;
      skip = skip_after(shortfall, most);
      knee = next(stretch, skip);
    }
  }

  const Sample& sample_;
  const Problem& whole_;
  Problem part_;
  NewtonOptions options_;
  double corner_ = kNaN;
  Vector x_;
  Run best_;
  bool may_have_skipped_best_ = false;
};

class TwoSlope final : public ResidualModel<TwoLegs>, public Roughness {
 public:
  TwoSlope() {
    Description& d = describe(Relationship::two_slope, "two_slope");
    d.parameters = {{"S_knee", true}, {"N_knee", true}, {"k1", true}, {"k2", true}, kSigma};
    d.usps = {"log_s_low", "log_delta_s_high_s_low", "log_delta_n_knee", "logit_slopes",
              "log_sigma"};
    d.formula = strength_formula(
        "log S(N) = log S_knee − (log N − log N_knee) / k, with k = k1 up to the knee and k2 "
        "beyond");
    d.priors = {{"S_knee", "log_s_low"},
                {"k1", "log_delta_s_high_s_low"},
                {"N_knee", "log_delta_n_knee"},
                {"k2", "logit_slopes"}};
    d.nested = {{Relationship::piecewise_linear, 2}};  // A knee is irregular.
    d.shape_usps = {2, 3};
    d.limits = {
        straight_at(
            {kRatio, Face::upper}, vector_of({0.0, 1.0}),
            [](const Duals& p) { return Duals{kNaN, kNaN, -p[1], -p[1], p[2] / -p[1]}; }, 1U << 2),
        straight_at(
            {kPlace, Face::upper}, vector_of({1.0, 0.5}),
            [](const Duals& p) { return Duals{0.0, kInfinity, -p[1], kNaN, p[2] / -p[1]}; },
            1U << 3),
        {&piecewise_linear(),
         {kRatio, Face::lower},
         [](const Vector& theta) { return with_shape(theta, {reflected(theta[3]), 0.0}); },
         [](const Vector& theta) {
           return with_shape(theta, {reflected(std::max(theta[kPlace], 0.0))});
         },
         [](const Duals& p) {
           return Duals{exp(p[2]), exp((p[1] - p[2]) / p[0]), 1.0 / p[0], kInfinity, p[3]};
         }}};
    d.borders = {{{kPlace, Face::lower}, "the knee sits on the second-shortest life", 1}};
    d.shapes = {vector_of({0.0, 0.5})};
    d.linear_in_stress = true;
    d.rough = this;
  }

  Box box(const Frame& frame) const override {
    return make_box(true, {{place_of(frame.u_second), 1.0, 0.25}, {0.0, 1.0, 0.3}});
  }

  Kink kink_near(const Sample& sample, const Vector& theta) const override {
    const double from = Stretch(sample, knee_at(theta[kPlace])).from;
    return {kPlace, place_of(std::max(from, sample.frame.u_second))};
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const Anchors anchors(frame, theta);
    const Dual knee = knee_at(theta[kPlace]);
    const Dual fall = anchors.rise * steepness(knee, theta[kRatio]);
    const Dual k1 = frame.range / fall;
    return {exp(anchors.log_s_low + anchors.rise - (fall * (knee + 1.0))),
            exp(frame.log_n_high + (knee * frame.range)), k1, k1 / theta[kRatio], anchors.sigma};
  }

  // The knee's USP is the log of its distance from the start of the domain, in log cycles.
  Duals to_usp(const Frame& frame, Distribution, const Duals& theta) const override {
    const double first = place_of(frame.u_second);
    const Dual beyond = (theta[kPlace] - first) / (1.0 - theta[kPlace]);
    return Anchors(frame, theta)
        .usps(frame, log(beyond * (2.0 * frame.range / (1.0 - first))), logit(theta[kRatio]));
  }

  Duals from_usp(const Frame& frame, Distribution, const Duals& usp) const override {
    const Dual knee = (exp(usp[2]) / frame.range) + frame.u_second;
    return strength_coordinates(frame, usp, Dual(place_of(knee)), inverse_logit(usp[3]));
  }

  Run climb(const Sample& sample, const Problem& problem, const Vector& start,
            const NewtonOptions& options) const override {
    return KneeScan(sample, problem, options).highest(start);
  }

  void survey(const Sample& sample, const Problem& problem, const Vector& start, double floor,
              const std::function<void(const Run&)>& visit) const override {
    KneeScan(sample, problem, {}).survey(start, floor, visit);
  }

  // A climb returns the highest point of all, so only an edge can hide a peak.
  void overlooked(const Sample& sample, const Problem& problem, const Vector& start, double floor,
                  bool ended_on_edge, const std::function<void(const Run&)>& visit) const override {
    if (!ended_on_edge) return;
    // At the end of a stretch, the likelihood may go on rising into the next.
    const auto if_peak = [&](const Run& run) {
      const auto rises = [&](double step) {
        Vector beside = run.x;
        beside[kPlace] += step;
        return problem.objective->value(problem.box.clamp(beside)) >
               problem.objective->value(run.x) + 1e-9;
      };
      if (!rises(-1e-7) && !rises(1e-7)) visit(run);
    };
    survey(sample, problem, start, floor, std::cref(if_peak));
  }

  Kink corner(double, double u) const override { return {kPlace, place_of(std::max(u, -1.0))}; }

  Parameters without_error(const Vector&, Parameters held) const override {
    return (held & kKneeCycles) != 0 ? 0 : kKneeStress | kKneeCycles;
  }

  std::string remark(const Sample& sample, const Vector& theta, Parameters held) const override {
    if ((held & kKneeCycles) != 0) return "";
    std::string text = sample.measured_weight > 0
                           ? " The likelihood jumps as the knee passes each failure"
                           : " The likelihood has a corner as the knee passes each inspection";
    text +=
        ", so the knee has no standard error and the others are too small. Use likelihood or "
        "calibrated intervals.";
    if (theta[kPlace] <= place_of(sample.frame.u_second) && held == 0) {
      text +=
          " The knee sits on the second-shortest life, so k1 rests on the two shortest and may be "
          "chance. Fix N_knee or k1, or fit a simpler relationship.";
    }
    return text;
  }

 private:
  // Between the place of a knee and the shape of `piecewise_linear`, either way.
  static double reflected(double x) { return (1.0 - x) / (1.0 + x); }
};

}  // namespace

const Model& two_slope() { return the<TwoSlope>(); }

}  // namespace runout::detail
