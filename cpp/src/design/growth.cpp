#include "design/growth.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/departure.hpp"

namespace runout::detail {
namespace {

// Scatter often doubles over the tested stresses, and small tests cannot show that it does not. So
// that is allowed for, until the estimate is so many standard errors below it.
#define kUsualGrowth tune("G", 2.0)
#define kErrorsToRefute tune("HI", 2.5)
// More growth, or scatter that shrinks, is allowed for as far as it is so many errors clear.
#define kErrorsToShow tune("LO", 1.0)
constexpr double kMostLogGrowth = 3.0;

struct LogGrowth {
  double value, error;
};

// The curve is held, and its residuals have the scale exp(a + b depth). This finds b by Fisher's
// scoring, with the information of normal failures, which is 2 each.
LogGrowth log_growth(const FitState& fit) {
  struct Specimen {
    double depth, z, weight;
    bool failed;
  };
  const Sample& sample = *fit.setting.sample;
  const Curve curve = fit.curve();
  std::vector<Specimen> specimens;
  double centre = 0.0;
  for (const Group* group : {&sample.failures, &sample.runouts}) {
    for (std::size_t i = 0; i < group->size; ++i) {
      const Specimen one{Departure::depth(group->s[i]), curve.at(group->s[i], group->u[i]).z,
                         group->weight[i], group == &sample.failures};
      if (std::isfinite(one.z)) specimens.push_back(one);
      if (one.failed) centre += one.weight * one.depth / group->total_weight;
    }
  }
  double information = 0.0;
  for (Specimen& one : specimens) {
    one.depth -= centre;
    if (one.failed) information += 2.0 * one.weight * one.depth * one.depth;
  }
  double a = 0.0;
  double b = 0.0;
  for (int step = 0; step < tune("STEPS", 20) && information > 0; ++step) {
    double score_a = 0.0;
    double score_b = 0.0;
    for (const Specimen& one : specimens) {
      const double z = one.z * exp(-a - (b * one.depth));
      const double slope = first_lane(terms_at(fit.setting.distribution, one.failed, z).first);
      const double score = one.weight * (-(z * slope) - (one.failed ? 1.0 : 0.0));
      score_a += score;
      score_b += score * one.depth;
    }
    a += std::clamp(score_a / (2.0 * sample.failures.total_weight), -0.5, 0.5);
    b = std::clamp(b + std::clamp(score_b / information, -1.0, 1.0), -kMostLogGrowth, kMostLogGrowth);
  }
  return {b, 1.0 / sqrt(information)};
}

}  // namespace

std::vector<double> growths_to_allow_for(const FitState& fit) {
  const auto [estimate, error] = log_growth(fit);
  const double usual = fit.model->is_straight() ? kUsualGrowth : tune("GC", 2.0);
  const double most = std::clamp(log(usual), estimate - (kErrorsToShow * error),
                                 estimate + (kErrorsToRefute * error));
  const double least = estimate + (tune("SH", 1.0) * error);
  std::vector<double> growths;
  if (most > 0) growths.push_back(exp(most));
  if (least < 0) growths.push_back(exp(least));
  return growths;
}

}  // namespace runout::detail
