#include "inference/bound.hpp"

#include <algorithm>
#include <cmath>

namespace runout::detail {
namespace {

// Newton's last step, from this near in the signed root, leaves an error of about its square.
constexpr double kNear = 3e-4;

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
    double trial = kNaN;
    if (const double far_side = quantity_.extreme_level(-direction_); !beyond(inside_, far_side)) {
      // The estimate is at the other end of the range, and the bound may be there too.
      inside_ = trial = far_side;
      if (root_at(profiler_.best_of_seeds({&hold(trial)}, {})) > root_)
        return {-direction_ * kInfinity, Bound::found, origin->theta, 0.0};
    } else if (hint != nullptr && hint->theta.size() > 0 &&
               beyond(trial = quantity_.level_at(hint->theta), inside_) &&
               beyond(extreme_, trial)) {
      return walk(trial, hint->theta);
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
      if (!seed.is_peak || seed.loglik < floor_) continue;
      if (End end = constant_near(seed.theta); end.flag != Bound::unknown) return end;
    }
    return {};
  }

  End constant_near(const Vector& theta) const {
    for (const double constant : quantity_.limiting_values(profiler_.box(), theta)) {
      // A limit at zero lies at the top of the range of a slope, and at the bottom of any other.
      const double level = quantity_.level_of(constant);
      const double side =
          level == 0
              ? (quantity_.level_at(profiler_.off_faces(theta)) < 0 ? 1.0 : -1.0)
              : level;
      if (side * direction_ > 0) return {level, Bound::unbounded, {}, 0.0};
    }
    return {};
  }

  const Profiler::Seed* farthest_peak() {
    const Profiler::Seed* farthest = nullptr;
    for (const Profiler::Seed& seed : profiler_.seeds()) {
      if (!seed.is_peak || seed.loglik < floor_) continue;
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
  double halfway() const {
    if (quantity_.kind() == Quantity::Kind::parameter && abs(inside_) < 0.01 && abs(inside_) > 1e-150) {
      if (inside_ * outside_ <= 0) return inside_ * std::max(abs(inside_), 1e-12);
      if (abs(outside_) < 0.01 * abs(inside_)) return inside_ * sqrt(outside_ / inside_);
    }
    return std::sinh(0.5 * (std::asinh(inside_) + std::asinh(outside_)));
  }

  // A proposed level, kept between the inside and the outside, and within a stride of the former.
  double restrained(double level) const {
    if (!std::isnan(outside_)) {
      if (beyond(level, inside_) && beyond(outside_, level)) return level;
      return halfway();
    }
    const double farthest = stepped(inside_, direction_ * (beyond(level, inside_) ? 1.0 : 0.5));
    level = beyond(level, inside_) && beyond(farthest, level) ? level : farthest;
    return beyond(level, extreme_) ? extreme_ : level;
  }

  bool is_pinched() const {
    return abs(outside_ - inside_) <= 1e-10 * abs(inside_);
  }

  End walk(double level, const Vector& start) {
    Run run = profiler_.from({&hold(level)}, start);
    double last_miss = kInfinity;
    int overshoots = 0;
    for (int i = 0; i < 300; ++i) {
      const double miss = root_ - root_at(run);
      if (abs(miss) < kNear || is_pinched() || (miss < 0 && i % 12 == 11)) {
        // This may be only a local end: a rival maximum may reach farther.
        const Run rival = profiler_.best_of_seeds({&quantity_}, run);
        if (root_at(rival) < std::min(root_at(run), root_ + kNear) - (0.1 * kNear)) {
          run = rival;
          outside_ = kNaN;
          continue;
        }
      }
      const double multiplier =
          run.outcome == Outcome::infeasible ? kNaN : run.multipliers[run.multipliers.size() - 1];
      double sensitivity = root_at(run) / (multiplier * quantity_.slope(run.x));
      if (!(sensitivity * direction_ > 0)) sensitivity = kNaN;
      if (abs(miss) < kNear) {
        const double step = miss * sensitivity;
        return finish(abs(step) < 1e-2 * abs(level - inside_) + 1e-3 * (1 + abs(level))
                          ? level + step
                          : level,
                      run.x, sensitivity);
      }
      if (is_pinched()) return pinched();
      if (miss < 0) {
        outside_ = level;
      } else {
        if (level == extreme_) return unbounded();
        if (quantity_.kind() == Quantity::Kind::parameter && beyond(level, inside_)) {
          if (End end = constant_near(run.x); end.flag != Bound::unknown) return end;
        }
        inside_ = level;
        inside_theta_ = run.x;
        if (level == outside_) outside_ = kNaN;
      }
      const bool slow = !std::isnan(outside_) && abs(miss) > 0.7 * last_miss;
      last_miss = abs(miss);
      const double newton = level + (miss * sensitivity);
      // That level may have seemed outside only because its run ended on a lower maximum.
      const bool retry = miss > 0 && !std::isnan(outside_) && !beyond(outside_, newton) && ++overshoots % 3 == 0;
      level = retry ? outside_ : restrained(slow ? kNaN : newton);
      const bool from_here = miss > -0.5 && !(slow && miss < 0);
      run = profiler_.from({&hold(level)}, from_here ? run.x : inside_theta_,
                           from_here ? &run.local : nullptr);
    }
    return {};
  }

  End finish(double level, const Vector& theta, double sensitivity) const {
    const bool edge = on_edge(profiler_.model(), profiler_.box(), theta);
    return {level, edge ? Bound::edge : Bound::found, theta, abs(sensitivity)};
  }

  // The profile drops at once from inside the interval to outside. That is a bound only if the
  // domain ends there.
  End pinched() const {
    for (const Border& border : profiler_.model().description().borders) {
      if (border.face.is_near(profiler_.box(), inside_theta_))
        return {inside_, border.pins < 0 ? Bound::edge : Bound::found, inside_theta_, 0.0};
    }
    return {};
  }

  const Profiler& profiler_;
  Quantity quantity_;
  double direction_, root_, floor_, extreme_;
  double inside_ = kNaN, outside_ = kNaN;
  Vector inside_theta_;
};

}  // namespace

End find_end(const Profiler& profiler, const Quantity& quantity, double root, const End* hint) {
  if (std::isnan(root)) return {};
  if (std::isinf(root)) return {root, Bound::unbounded, {}, 0.0};
  return Walk(profiler, quantity, root).run(hint);
}

}  // namespace runout::detail
