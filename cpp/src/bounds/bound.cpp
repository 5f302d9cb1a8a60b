#include "bounds/bound.hpp"

#include <algorithm>
#include <cmath>

#include "relationships/custom.hpp"

namespace runout::detail {
namespace {

// Newton's last step, from this near in the signed root, leaves an error of about its square.
constexpr double kNear = 2e-3;

// The walk's steps are measured in asinh(level), so that it can reach any level in a few.
double stepped(double level, double step) { return std::sinh(std::asinh(level) + step); }

// Walks outwards from a level known to be inside the interval, by Newton's method on the signed
// root, with bisection once a level outside is known. Levels are multiplied by `direction_` in
// all comparisons, so that "greater" means "farther out".
class Walk {
 public:
  Walk(const Profiler& profiler, const Quantity& quantity, double root)
      : profiler_(profiler),
        quantity_(quantity),
        direction_(root < 0 ? -1.0 : 1.0),
        root_(abs(root)),
        floor_(profiler.maximum() - (0.5 * root * root)),
        extreme_(quantity.extreme_level(direction_)) {}

  End run(const End* hint) {
    if (End end = at_a_limit(); end.flag != Bound::unknown) return end;
    const Profiler::Seed* origin = farthest_peak();
    if (origin == nullptr) return {};
    if (!beyond(extreme_, inside_)) return unbounded();
    const bool has_hint = hint != nullptr && hint->theta.size() > 0;
    double trial = has_hint ? quantity_.level_at(hint->theta) : kNaN;
    if (const double far_side = quantity_.extreme_level(-direction_); !beyond(inside_, far_side)) {
      // The estimate is at the other end of the range, and the bound may be there too.
      inside_ = trial = far_side;
      if (root_at(profiler_.best_of_seeds({&hold(trial)}, {})) > root_)
        return {-direction_ * kInfinity, Bound::found, origin->theta, 0.0};
    } else if (has_hint && beyond(trial, inside_) && beyond(extreme_, trial)) {
      const double guess = trial + hint->surprise;
      End end = walk(beyond(guess, inside_) && beyond(extreme_, guess) ? guess : trial, hint->theta,
                     hint->local ? &*hint->local : nullptr);
      if (abs(end.level - trial) < 0.01) end.surprise = end.level - trial;
      return end;
    } else {
      const double error = profiler_.standard_error(hold(inside_), inside_theta_);
      trial = restrained(inside_ + (direction_ * error * sqrt(2.0 * (origin->loglik - floor_))));
    }
    return walk(trial, inside_theta_);
  }

 private:
  bool beyond(double a, double b) const { return direction_ * a > direction_ * b; }
  double root_at(const Run& run) const {
    return sqrt(2.0 * std::max(profiler_.maximum() - run.value, 0.0));
  }
  const Quantity& hold(double level) { return quantity_ = quantity_.held_at(level); }
  End unbounded() const { return {direction_ * kInfinity, Bound::unbounded, {}, 0.0}; }

  // A parameter takes a constant value on a limit: 0 or infinity, at an end of its range. If the
  // limit fits well enough, then the interval reaches that end.
  End at_a_limit() const {
    if (quantity_.kind() != Quantity::Kind::parameter) return {};
    for (const Profiler::Seed& seed : profiler_.seeds()) {
      if (seed.kind != Profiler::Seed::peak || seed.loglik < floor_) continue;
      if (End end = constant_near(seed.theta); end.flag != Bound::unknown) return end;
    }
    return {};
  }

  End constant_near(const Vector& theta) const {
    for (const double constant : quantity_.limiting_values(profiler_.box(), theta)) {
      // A limit at zero lies at the top of the range of a slope, and at the bottom of any other.
      const double level = quantity_.level_of(constant);
      const double side =
          level == 0 ? (quantity_.level_at(profiler_.off_faces(theta)) < 0 ? 1.0 : -1.0) : level;
      if (side * direction_ > 0) return {level, Bound::unbounded, {}, 0.0};
    }
    return {};
  }

  const Profiler::Seed* farthest_peak() {
    const Profiler::Seed* farthest = nullptr;
    for (const Profiler::Seed& seed : profiler_.seeds()) {
      if (seed.kind != Profiler::Seed::peak || seed.loglik < floor_) continue;
      const Vector theta =
          quantity_.is_on_curve() ? seed.theta : profiler_.regular_point(quantity_, seed.theta);
      const double level = quantity_.level_at(theta);
      if (std::isnan(level) || (farthest != nullptr && !beyond(level, inside_))) continue;
      farthest = &seed;
      inside_ = level;
      inside_theta_ = theta;
    }
    return farthest;
  }

  // A parameter such as the Box-Cox β1 may approach zero through hundreds of decades.
  bool is_vanishing() const {
    const double size = abs(inside_);
    return quantity_.kind() == Quantity::Kind::parameter && size > 1e-250 && size < 0.1 &&
           (size < 1e-9 || inside_sensitivity_ < 300.0 * size);
  }

  double halfway() const {
    if (is_vanishing()) {
      if ((inside_ < 0) != (outside_ < 0)) return (abs(inside_) < 1e-9 ? 1e-9 : 1e-3) * inside_;
      if (abs(outside_) < 0.01 * abs(inside_)) return inside_ * sqrt(outside_ / inside_);
    }
    return std::sinh(0.5 * (std::asinh(inside_) + std::asinh(outside_)));
  }

  // A proposed level, kept between the inside and the outside, and within a stride of the former.
  double restrained(double level) const {
    if (!std::isnan(outside_)) {
      const bool leaps_zero = abs(inside_) < 1e-9 && is_vanishing() && (level < 0) != (inside_ < 0);
      if (beyond(level, inside_) && beyond(outside_, level) && !leaps_zero) return level;
      return halfway();
    }
    const double farthest = stepped(inside_, direction_ * (beyond(level, inside_) ? 1.0 : 0.5));
    level = beyond(level, inside_) && beyond(farthest, level) ? level : farthest;
    return beyond(level, extreme_) ? extreme_ : level;
  }

  bool is_like_inside(const Vector& theta) const {
    return profiler_.box().strides_in(theta - inside_theta_) < 0.7;
  }
  bool is_pinched() const { return abs(outside_ - inside_) <= 1e-10 * abs(inside_); }

  End walk(double level, const Vector& start, const Expansion* nearby = nullptr) {
    Run run = profiler_.from({&hold(level)}, start, nearby);
    double last_miss = kInfinity;
    int overshoots = 0;
    for (int i = 0; i < 300; ++i) {
      const double miss = root_ - root_at(run);
      if (abs(miss) < kNear || is_pinched() || (miss < 0 && i % 12 == 11)) {
        // This may be only a local end: a rival maximum may reach farther.
        Run rival = profiler_.best_of_seeds({&quantity_}, run);
        if (!is_like_inside(run.x)) {
          if (const Run kept = profiler_.from({&quantity_}, inside_theta_);
              kept.value > rival.value)
            rival = kept;
        }
        if (root_at(rival) < std::min(root_at(run), root_ + kNear) - 3e-5) {
          run = rival;
          outside_ = kNaN;
          continue;
        }
      }
      const double multiplier =
          run.outcome == Outcome::infeasible ? kNaN : run.multipliers[run.multipliers.size() - 1];
      double sensitivity = root_at(run) / (multiplier * quantity_.slope(run.x));
      if (!(sensitivity * direction_ > 0)) sensitivity = kNaN;
      const double newton = level + (miss * sensitivity);
      if (abs(miss) < kNear && abs(newton - level) < 1e-3 * (1.0 + abs(level)))
        return finish(newton, run, sensitivity);
      if (abs(miss) < 1e-7 || (abs(miss) < kNear && is_pinched()))
        return finish(level, run, sensitivity);
      if (is_pinched()) return pinched();
      if (miss < 0) {
        outside_ = level;
      } else {
        if (level == extreme_ || has_no_strength(level, run, abs(miss - last_miss)))
          return unbounded();
        if (quantity_.kind() == Quantity::Kind::parameter && beyond(level, inside_)) {
          if (End end = constant_near(run.x); end.flag != Bound::unknown) return end;
        }
        inside_ = level;
        inside_theta_ = run.x;
        inside_sensitivity_ = abs(sensitivity);
        if (level == outside_) outside_ = kNaN;
      }
      const bool slow = !std::isnan(outside_) && abs(miss) > 0.7 * last_miss;
      last_miss = abs(miss);
      // That level may have seemed outside only because its run ended on a lower maximum.
      const bool retry =
          miss > 0 && !std::isnan(outside_) && !beyond(outside_, newton) && ++overshoots % 3 == 0;
      level = retry ? outside_ : restrained(slow ? kNaN : newton);
      // From outside the interval, only while the run has plainly stayed with the same maximum.
      const bool from_here = miss > 0 || (miss > -0.5 && !slow && is_like_inside(run.x));
      run = profiler_.from({&hold(level)}, from_here ? run.x : inside_theta_,
                           from_here ? &run.local : nullptr);
    }
    return {};
  }

  // Where scatter depends on stress, a quantile curve may turn back, or level off far from the
  // data. Curves next to that one never reach the life at all, so no stress bounds the strength.
  bool has_no_strength(double level, const Run& run, double change) const {
    if (quantity_.kind() != Quantity::Kind::strength || profiler_.model().description().falls)
      return false;
    return quantity_.slope(run.x) < 0 ||
           (direction_ * level > 5.0 && change < 0.01 && run.x.size() > kLineSize);
  }

  // Even on a limit, where a shape makes no difference to the curve, it does to a parameter.
  bool is_near_an_edge(const Vector& theta) const {
    const auto& borders = profiler_.model().description().borders;
    return std::any_of(borders.begin(), borders.end(), [&](const Border& border) {
      return border.pins < 0 && border.face.is_near(profiler_.box(), theta);
    });
  }

  End finish(double level, const Run& run, double sensitivity) const {
    const Vector& theta = run.x;
    const bool edge = on_edge(profiler_.model(), profiler_.box(), theta) ||
                      (!quantity_.is_on_curve() && is_near_an_edge(theta));
    return {level, edge ? Bound::edge : Bound::found, theta, abs(sensitivity), run.local};
  }

  // The profile drops at once from inside the interval to outside. That is a bound only if the
  // domain ends there, or the likelihood has a kink.
  End pinched() const {
    if (is_custom(profiler_.model())) return {};
    const Box& box = profiler_.box();
    if ((inside_theta_[0] < 1.0001 * box.lower[0] && inside_theta_[0] > 0) ||
        is_near_an_edge(inside_theta_))
      return {inside_, Bound::edge, inside_theta_, 0.0};
    const auto& borders = profiler_.model().description().borders;
    const bool is_pinned = std::any_of(borders.begin(), borders.end(), [&](const Border& border) {
      return border.face.is_near(box, inside_theta_);
    });
    if (is_pinned || profiler_.is_on_kink(inside_theta_))
      return {inside_, Bound::found, inside_theta_, 0.0};
    return {};
  }

  const Profiler& profiler_;
  Quantity quantity_;
  double direction_, root_, floor_, extreme_;
  double inside_ = kNaN, outside_ = kNaN, inside_sensitivity_ = kInfinity;
  Vector inside_theta_;
};

}  // namespace

End find_end(const Profiler& profiler, const Quantity& quantity, double root, const End* hint) {
  if (std::isnan(root)) return {};
  if (std::isinf(root)) return {root, Bound::unbounded, {}, 0.0};
  return Walk(profiler, quantity, root).run(hint);
}

}  // namespace runout::detail
