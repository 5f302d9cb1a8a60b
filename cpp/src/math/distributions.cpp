#include "math/distributions.hpp"

#include <algorithm>

#include "math/families.hpp"

namespace runout::detail {
namespace {

template <class Visitor>
void visit(Distribution distribution, const Visitor& visitor) {
  switch (distribution) {
    case Distribution::lognormal:
      return visitor(Normal());
    case Distribution::weibull:
      return visitor(SmallestExtreme());
    case Distribution::loglogistic:
      return visitor(Logistic());
    case Distribution::frechet:
      return visitor(LargestExtreme());
  }
}

// Newton's method on log(1 - Φ(a)) = log(tail), which is concave, for a tail of at most a half.
double normal_upper_quantile(double tail) {
  const double target = log(tail);
  double a = sqrt(-2.0 * log(2.0 * tail));
  for (int i = 0; i < 50; ++i) {
    const double hazard = a + hazard_excess(a);
    const double step = ((-0.5 * a * a) - kLogRootTwoPi - log(hazard) - target) / hazard;
    a = std::max(a + step, 0.0);
    if (abs(step) < 1e-9) break;
  }
  return a;
}

}  // namespace

RUNOUT_FLATTEN void log_density(Distribution distribution, const Pack* z, int count, Terms* out) {
  visit(distribution, [&](auto family) {
    for (int i = 0; i < count; ++i) out[i] = family.density(z[i]);
  });
}

RUNOUT_FLATTEN void log_survival(Distribution distribution, const Pack* z, int count, Terms* out) {
  visit(distribution, [&](auto family) {
    for (int i = 0; i < count; ++i) out[i] = family.survival(z[i]);
  });
}

double log_density(Distribution distribution, double z) {
  return std::isinf(z) ? -kInfinity : first_lane(terms_at(distribution, true, z).value);
}

double cdf(Distribution distribution, double z) {
  switch (distribution) {
    case Distribution::lognormal:
      return 0.5 * std::erfc(-z * sqrt(0.5));
    case Distribution::weibull:
      return -expm1(-exp(z));
    case Distribution::loglogistic:
      return inverse_logit(z);
    case Distribution::frechet:
      return exp(-exp(-z));
  }
  return kNaN;
}

double quantile(Distribution distribution, double p) {
  switch (distribution) {
    case Distribution::lognormal:
      return p < 0.5 ? -normal_upper_quantile(p) : normal_upper_quantile(1.0 - p);
    case Distribution::weibull:
      return log(-log1p(-p));
    case Distribution::loglogistic:
      return logit(p);
    case Distribution::frechet:
      return -log(-log(p));
  }
  return kNaN;
}

}  // namespace runout::detail
