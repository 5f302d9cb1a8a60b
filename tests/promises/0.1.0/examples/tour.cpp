// A fit, its bounds, a comparison, a batch and a relationship of one's own, on made-up data.
#include <cmath>
#include <iostream>
#include <limits>
#include <runout/runout.hpp>
#include <vector>

int main() {
  const std::vector<double> stress = {500, 500, 420, 420, 360, 360, 320, 320, 300, 300, 280, 260};
  const std::vector<double> cycles = {21e3,  30e3,  66e3,  48e3,  150e3, 230e3,
                                      690e3, 420e3, 1.1e6, 1.9e6, 5e6,   5e6};
  const std::vector<bool> failed = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0};

  const runout::Data data(stress, cycles, failed);
  const auto fit = runout::fit(data, runout::Relationship::box_cox, runout::Distribution::weibull);
  std::cout << runout::name(fit.status()) << ": " << fit.message() << '\n';
  if (!fit.has_estimate()) return 1;
  std::cout << "lam " << fit.parameter("lam") << " +- " << fit.standard_error("lam") << '\n';

  runout::IntervalOptions options;
  options.method = runout::Method::likelihood;
  options.side = runout::Side::lower;
  const runout::Interval life = fit.life_interval(350.0, 0.05, options);
  std::cout << "5% fail by " << life.estimate << " cycles, at least " << life.lower << '\n';

  const std::vector<runout::Fit> ranking = runout::compare(data);
  std::cout << "lowest AIC: " << ranking.front().relationship_name() << '\n';

  const std::vector<runout::Data> lots = {data, runout::Data({500, 400, 300}, {2e4, 9e4, 8e5})};
  for (const runout::Summary& lot : runout::fit_many(lots, runout::Relationship::basquin))
    std::cout << runout::name(lot.status) << ", median life " << lot.life(350.0) << '\n';

  const auto threshold = runout::CustomRelationship::for_life(
      "threshold", {{"a", 25.0}, {"b", -2.5}, {"limit", 200.0, true}},
      [](double s, const double* p) {
        if (s <= p[2]) return std::numeric_limits<double>::infinity();
        return p[0] + p[1] * std::log(s - p[2]);
      });
  const runout::Fit own = runout::fit(data, threshold, runout::Distribution::lognormal);
  const runout::Interval limit = own.parameter_interval("limit", options);
  std::cout << "fatigue limit " << limit.estimate << ", at least " << limit.lower << '\n';
}
