#include "bounds/profiler.hpp"

#include <algorithm>
#include <cmath>

#include "optimize/gradual.hpp"

namespace runout::detail {
namespace {

class Enough final : public Lookout {
 public:
  explicit Enough(double level) : level_(level) {}
  bool knows(const Vector& /*x*/, double value, const Step& /*step*/) const override {
    return value > level_;
  }

 private:
  double level_;
};

}  // namespace

Profiler::Profiler(const Model& model, const Setting& setting, const Holds& holds,
                   const Findings& findings)
    : model_(model), likelihood_(model, setting), problem_(problem_of(likelihood_, holds)) {
  for (const Peak& peak : findings.peaks)
    seeds_.push_back({peak.full_theta(), peak.loglik, Seed::peak});
  if (findings.edge.exists())
    seeds_.push_back({findings.edge.full_theta(), findings.edge.loglik, Seed::peak});
}

// Each edge of the domain may have a maximum of its own, where the search kept only the highest.
void Profiler::spread_seeds(double root) {
  if (model_.is_straight() || !model_.description().has_line) return;
  if (const Roughness* rough = model_.description().rough; rough != nullptr) {
    const auto add = [&](const Run& run) { seeds_.try_push({run.x, run.value, Seed::peak}); };
    return rough->survey(likelihood_.sample(), {&likelihood_, problem_.box, problem_.constraints},
                         seeds_[0].theta, maximum() - 4.0 - (0.5 * root * root), add);
  }
  for (const Limit& limit : model_.description().limits) {
    if (limit.face.coordinate >= kLineSize && limit.face.holds(box(), seeds_[0].theta))
      add_start_off(limit.face, root);
  }
  const double depth = 6.0 + (0.5 * root * root);
  ShortList<Seed, kMostGridShapes> starts;
  for (const Vector& shape : shape_grid(likelihood_)) {
    const Vector theta = settle(likelihood_, seeds_[0].theta, shape);
    const double loglik = likelihood_.value(theta);
    if (loglik > maximum() - depth) starts.push_back({theta, loglik, Seed::start});
  }
  for (const Seed& start : starts) {
    const Run run = maximise(problem_, start.theta);
    const bool known = std::any_of(seeds_.begin(), seeds_.end(), [&](const Seed& seed) {
      return abs(seed.loglik - run.value) < 1e-4;
    });
    if (!known && run.value > maximum() - depth) seeds_.push_back({run.x, run.value, Seed::peak});
  }
  for (const Seed& start : starts) seeds_.push_back(start);
  add_probes(0.7 * root);
  add_probes(0.95 * root);
}

// Where a shape acts only to second order at a limit, as σγ does, no run leaves that face of its
// own accord. This start lies well off it, but inside the confidence region.
void Profiler::add_start_off(const Face& face, double root) {
  const int i = face.coordinate;
  Problem problem = problem_;
  NewtonOptions roughly;
  roughly.tolerance = 0.05;
  roughly.iterations = 10;
  double step = (face.side == Face::lower ? 1.0 : -1.0) * box().stride[i];
  for (int halvings = 0; halvings < 6; ++halvings, step *= 0.5) {
    problem.box.lower[i] = problem.box.upper[i] = face.bound(box()) + step;
    const Run run = maximise(problem, seeds_[0].theta, roughly);
    if (run.outcome != Outcome::infeasible && run.value > maximum() - (0.5 * root * root)) {
      seeds_.push_back({run.x, run.value, Seed::start});
      return;
    }
  }
}

// Far from the data, a quantity can have several extremes over even an elliptical region. The last
// two axes before the effects are those that change the shapes, with the line following.
void Profiler::add_probes(double root) {
  const Matrix directions = axes_at(seeds_[0].theta);
  const Eigen::Index last = directions.cols() - 1 - model_.description().effects;
  if (last < 1 || !problem_.constraints.empty()) return;

  for (int i = 0; i < kProbes; ++i) {
    const double angle = 6.283185307179586 * i / kProbes;
    const Vector way =
        (std::cos(angle) * directions.col(last)) + (std::sin(angle) * directions.col(last - 1));
    const Vector theta = box().clamp(seeds_[0].theta + (root * way));
    const Vector settled = settle(likelihood_, theta, model_.shape_of(theta));
    seeds_.push_back({settled, likelihood_.value(settled), Seed::probe});
  }
}

Matrix Profiler::axes_at(const Vector& theta) const {
  Expansion local;
  likelihood_.expand(theta, local);
  const Vector none = Vector::Zero(static_cast<Eigen::Index>(problem_.constraints.size()));
  return axes(linearise(problem_, theta, local, none), box().touching(theta)).directions;
}

Vector Profiler::off_faces(const Vector& theta) const {
  const Vector margin =
      1e-6 * box().stride.unaryExpr([](double x) { return std::isfinite(x) ? x : 0.0; });
  return theta.cwiseMax(box().lower + margin).cwiseMin(box().upper - margin);
}

// A parameter may be infinite on a limit, and a residual left of an asymptote. Both are mended by
// moving the shapes off the faces, and then on towards a straight line or, failing that, a plain
// shape.
Vector Profiler::regular_point(const Quantity& quantity, const Vector& theta) const {
  const auto regular = [&](const Vector& point) {
    Expansion constraint;
    quantity.expand(point, constraint);
    return std::isfinite(constraint.value + constraint.hessian.sum()) &&
           !constraint.gradient.isZero(0.0);
  };
  if (regular(theta)) return theta;
  Vector point = off_faces(theta);
  const auto& limits = model_.description().limits;
  if (limits.empty()) return point;
  Vector target = model_.reshaped(point, model_.description().shapes[0]);
  if (limits[0].model->is_straight()) {
    target = limits[0].embed(limits[0].model->reshaped(point, {}));
  } else {
    target[0] = std::max(target[0], 1.0);
  }
  for (int i = 0; i < 12 && !regular(point); ++i) point += 0.3 * (target - point);
  return point;
}

Run Profiler::from(Held held, const Vector& start, const Eigen::MatrixXd& nearby,
                   double enough) const {
  Problem problem = problem_;
  Vector point = start;
  for (const Quantity* quantity : held) {
    if (!problem.constraints.try_push(quantity)) return {};
    point = quantity->nearly_meeting(regular_point(*quantity, point));
  }
  NewtonOptions options;
  const Matrix hessian = nearby;
  if (hessian.size() > 0) options.nearby = &hessian;
  options.iterations = 40;
  const Enough lookout(enough);
  options.lookout = &lookout;
  return (model_.description().has_line ? maximise : maximise_gradually)(problem, point, options);
}

// No point around a peak is higher than the peak, and a mere start may lead only a little higher.
// A seed next to the run's end would lead to the same place, unless it lies beyond the held level
// and so comes at it from the other side.
bool Profiler::may_beat(const Seed& seed, const Run& run, const Quantity& quantity,
                        bool estimate_is_short) const {
  const double shortfall = run.value - seed.loglik;
  if (!(shortfall < (seed.kind == Seed::peak ? 0.0 : 6.0))) return false;
  const bool apart =
      run.outcome != Outcome::converged || box().strides_in(seed.theta - run.x) > 0.8;
  if (apart && seed.kind != Seed::probe && shortfall < 2.0) return true;
  return (quantity.value(seed.theta) < 0) != estimate_is_short;
}

Run Profiler::best_of_seeds(Held held, Run run, double enough) const {
  const Quantity& quantity = **held.begin();
  const bool estimate_is_short = quantity.value(seeds_[0].theta) < 0;
  // A rough curve's own climb does, but among ridges each seed may lead to another maximum.
  const bool tries_everywhere = problem_.climber == &likelihood_;
  for (const Seed& seed : seeds_) {
    if (run.value > enough) break;
    if (tries_everywhere && run.outcome != Outcome::infeasible) break;
    if (!may_beat(seed, run, quantity, estimate_is_short)) continue;
    const Run other = from(held, seed.theta, {}, enough);
    if (other.value > run.value + 1e-6) run = other;
  }
  return run;
}

double Profiler::standard_error(const Quantity& quantity, const Vector& theta) const {
  Expansion local;
  quantity.expand(theta, local);
  return axes_at(theta).transpose().lazyProduct(local.gradient).norm() / abs(quantity.slope(theta));
}

}  // namespace runout::detail
