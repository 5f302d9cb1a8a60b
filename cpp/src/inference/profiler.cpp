#include "inference/profiler.hpp"

#include <algorithm>
#include <cmath>

#include "inference/starts.hpp"

namespace runout::detail {

Profiler::Profiler(const Model& model, const Setting& setting, const Holds& holds,
                   const Findings& findings)
    : model_(model),
      setting_(setting),
      likelihood_(model, setting),
      problem_(problem_of(likelihood_, holds)) {
  for (const Peak& peak : findings.peaks) seeds_.push_back({peak.full_theta(), peak.loglik, true});
  if (findings.edge.exists())
    seeds_.push_back({findings.edge.full_theta(), findings.edge.loglik, true});
}

// Each edge of the domain may have a maximum of its own, where the search kept only the highest.
void Profiler::spread_seeds(double depth) {
  if (model_.size() == kLineSize) return;
  ShortList<Seed, 27> starts;
  for (const Vector& shape : shape_grid(box())) {
    const Vector theta = settle(likelihood_, seeds_[0].theta, shape);
    const double loglik = likelihood_.value(theta);
    if (loglik > maximum() - depth) starts.push_back({theta, loglik, false});
  }
  for (const Seed& start : starts) {
    const Run run = maximise(problem_, start.theta);
    const bool known = std::any_of(seeds_.begin(), seeds_.end(), [&](const Seed& seed) { return abs(seed.loglik - run.value) < 1e-4; });
    if (!known && run.value > maximum() - depth) seeds_.push_back({run.x, run.value, true});
  }
  for (const Seed& start : starts) seeds_.push_back(start);
}

Vector Profiler::off_faces(const Vector& theta) const {
  const Vector margin = 1e-6 * box().stride.unaryExpr([](double x) { return std::isfinite(x) ? x : 0.0; });
  return theta.cwiseMax(box().lower + margin).cwiseMin(box().upper - margin);
}

// A parameter may be infinite on a limit, and a residual left of an asymptote. Both are mended by
// moving the shapes off the faces, and then on towards the model's simplest limit.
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
  for (int i = 0; i < 12 && !regular(point) && !limits.empty(); ++i) {
    point += 0.3 * (limits[0].embed(line_of(point)) - point);
  }
  return point;
}

Run Profiler::from(Held held, const Vector& start, const Expansion* nearby) const {
  Problem problem = problem_;
  Vector point = start;
  for (const Quantity* quantity : held) {
    if (!problem.constraints.push_back(quantity)) return {};
    point = quantity->nearly_meeting(regular_point(*quantity, point));
  }
  NewtonOptions options;
  options.nearby = nearby;
  options.iterations = 40;
  return maximise(problem, point, options);
}

// No point around a peak is higher than the peak. A mere start may lead a little higher.
Run Profiler::best_of_seeds(Held held, Run run) const {
  for (const Seed& seed : seeds_) {
    if (seed.loglik + (seed.is_peak ? 0.0 : 2.0) <= run.value) continue;
    Run other = from(held, seed.theta);
    if (other.value > run.value + 1e-6) run = other;
  }
  return run;
}

double Profiler::standard_error(const Quantity& quantity, const Vector& theta) const {
  Expansion local;
  likelihood_.expand(theta, local);
  const Vector none = Vector::Zero(static_cast<Eigen::Index>(problem_.constraints.size()));
  const Matrix directions =
      axes(linearise(problem_, theta, local, none), box().touching(theta)).directions;
  quantity.expand(theta, local);
  return directions.transpose().lazyProduct(local.gradient).norm() / abs(quantity.slope(theta));
}

}  // namespace runout::detail
