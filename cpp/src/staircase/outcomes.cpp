#include "staircase/outcomes.hpp"

#include <algorithm>
#include <cmath>

#include "math/distributions.hpp"
#include "optimize/roots.hpp"

namespace runout::detail {
namespace {

constexpr int kMostNewtonSteps = 1000;
constexpr double kLeastRise = 1e-13;
// A quantile this many units from the origin counts as infinitely far.
constexpr double kFarthestLevel = 1e6;
// A root within this of a critical value is taken to equal it, as it does for some staircases.
constexpr double kSameRoot = 1e-7;

// The highest log-likelihood of specimens that have one chance of failing.
double binomial_loglik(double failures, double runouts) {
  if (failures == 0 || runouts == 0) return 0.0;
  return -(failures * log1p(runouts / failures)) - (runouts * log1p(failures / runouts));
}

}  // namespace

Outcomes::Outcomes(Distribution distribution, std::optional<double> sigma)
    : distribution_(distribution), sigma_(sigma) {
  clear();
}

void Outcomes::clear() {
  for (Group* group : {&failures_, &runouts_}) {
    group->x.clear();
    group->count.clear();
    group->total = group->sum = 0.0;
    group->lowest = kInfinity;
    group->highest = -kInfinity;
  }
}

void Outcomes::add(double x, bool failed, double count) {
  if (count == 0) return;
  Group& group = failed ? failures_ : runouts_;
  group.x.push_back(x);
  group.count.push_back(count);
  group.total += count;
  group.sum += count * x;
  group.lowest = std::min(group.lowest, x);
  group.highest = std::max(group.highest, x);
}

Outcomes::Line Outcomes::at(double a, double b) const {
  Line line{a, b};
  for (const Group* group : {&failures_, &runouts_}) {
    const bool failed = group == &failures_;
    const double sign = failed ? -1.0 : 1.0;
    for (std::size_t i = 0; i < group->x.size(); i += Pack::kLanes) {
      const Pack x = Pack::load(&group->x[i]);
      const Pack count = Pack::load(&group->count[i]);
      // log Φ(z) is the log survival of -ε at -z.
      const Terms terms =
          terms_at(failed ? reflected(distribution_) : distribution_, false, sign * (a + (b * x)));
      const Pack slope = sign * count * terms.first;
      const Pack bend = -count * terms.second;
      line.loglik += sum(count * terms.value);
      line.by_a += sum(slope);
      line.by_b += sum(slope * x);
      line.aa += sum(bend);
      line.ab += sum(bend * x);
      line.bb += sum(bend * x * x);
    }
  }
  return line;
}

Outcomes::Line Outcomes::climb(Line line, const std::optional<Direction>& along) const {
  for (int i = 0; i < kMostNewtonSteps; ++i) {
    const Direction step = along.value_or(Direction{(line.bb * line.by_a) - (line.ab * line.by_b),
                                                    (line.aa * line.by_b) - (line.ab * line.by_a)});
    const auto [da, db] = step;
    const double slope = (da * line.by_a) + (db * line.by_b);
    const double bend = (da * da * line.aa) + (2.0 * da * db * line.ab) + (db * db * line.bb);
    double length = slope / bend;
    if (!(bend > 0 && std::isfinite(length) && slope * length > kLeastRise)) break;
    if (line.b + (length * db) < 0) length = -line.b / db;
    Line next = line;
    while (slope * length > kLeastRise) {
      next = at(line.a + (length * da), line.b + (length * db));
      if (next.loglik > line.loglik) break;
      length /= 2;
    }
    if (!(next.loglik > line.loglik)) break;
    line = next;
  }
  return line;
}

Outcomes::Line Outcomes::best_with(double sigma) const {
  // From here no z is so high that an extreme value overflows.
  const double start = std::max(runouts_.highest, (failures_.lowest + runouts_.highest) / 2);
  return climb(at(-start / sigma, 1.0 / sigma), Direction{1.0, 0.0});
}

// As σ → 0, only the specimens at a level with both outcomes are left in doubt.
double Outcomes::loglik_when_apart() const {
  const auto count_at = [](const Group& group, double x) {
    double total = 0.0;
    for (std::size_t i = 0; i < group.x.size(); ++i) total += group.x[i] == x ? group.count[i] : 0;
    return total;
  };
  return binomial_loglik(count_at(failures_, failures_.lowest),
                         count_at(runouts_, failures_.lowest));
}

void Outcomes::maximise() {
  for (Group* group : {&failures_, &runouts_}) {
    while (group->x.size() % Pack::kLanes != 0) {
      group->x.push_back(group->x.back());
      group->count.push_back(0.0);
    }
  }
  const bool has_both = failures_.total > 0 && runouts_.total > 0;
  parting_.reset();
  if (sigma_ && has_both) {
    best_ = best_with(*sigma_);
    has_maximum_ = true;
  } else if (failures_.lowest >= runouts_.highest) {
    parting_ = (failures_.lowest + runouts_.highest) / 2;
    best_ = {kNaN, kNaN, loglik_when_apart()};
    has_maximum_ = false;
  } else {
    // At b = 0 the likelihood rises with b only if the failures lie higher, on average.
    best_ = at(quantile(distribution_, failures_.total / (failures_.total + runouts_.total)), 0.0);
    has_maximum_ = (failures_.sum / failures_.total) - (runouts_.sum / runouts_.total) > 1e-9;
    if (has_maximum_) best_ = climb(best_, std::nullopt);
  }
}

double Outcomes::location() const { return has_maximum_ ? -best_.a / best_.b : kNaN; }
double Outcomes::sigma() const { return has_maximum_ ? 1.0 / best_.b : kNaN; }

double Outcomes::loglik_with(double sigma) const {
  return failures_.total > 0 && runouts_.total > 0 ? best_with(sigma).loglik : 0.0;
}

double Outcomes::root(double x, double z) const {
  const Line held =
      sigma_ ? at(z - (x / *sigma_), 1.0 / *sigma_) : climb(at(z, 0.0), Direction{-x, 1.0});
  const double size =
      std::isnan(held.loglik) ? kInfinity : sqrt(2.0 * std::max(best_.loglik - held.loglik, 0.0));
  const bool is_below = parting_ ? x < *parting_ : best_.a + (best_.b * x) < z;
  return is_below ? size : -size;
}

double Outcomes::level_of_root(double critical, double z) const {
  const double margin = std::copysign(kSameRoot, critical);
  return rising_root([&](double x) { return critical + margin - root(x, z); }, 0.0, -kFarthestLevel,
                     kFarthestLevel, 1e-10);
}

}  // namespace runout::detail
