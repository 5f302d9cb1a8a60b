// Prints fits and bounds, for comparison with those from Python.
//
// Its input is a stress and a life to predict at, then the stress, cycles and outcome of each row.
#include <cstdio>
#include <iostream>
#include <runout/runout.hpp>
#include <string>
#include <vector>

using namespace runout;

int main() {
  double at_stress = 0, at_cycles = 0;
  std::cin >> at_stress >> at_cycles;
  std::vector<double> stress, cycles, failed;
  for (double s = 0, n = 0, flag = 0; std::cin >> s >> n >> flag;) {
    stress.push_back(s);
    cycles.push_back(n);
    failed.push_back(flag);
  }
  CompareOptions models;
  models.distributions = {Distribution::lognormal, Distribution::weibull};
  for (const Fit& fit : compare(Data(stress, cycles, failed), models)) {
    const auto print = [&](const std::string& what, double first, double second) {
      std::printf("%s %s %s %.17g %.17g\n", fit.relationship_name().c_str(),
                  std::string(name(fit.distribution())).c_str(), what.c_str(), first, second);
    };
    const auto print_ends = [&](const char* what, const Interval& interval) {
      print(what, interval.lower, interval.upper);
    };
    print("loglik", fit.loglik(), fit.aic());
    for (const std::string& each : fit.parameter_names())
      print(each, fit.parameter(each), fit.standard_error(each));
    if (!fit.has_estimate() || fit.distribution() != Distribution::lognormal) continue;
    IntervalOptions options;
    options.method = Method::likelihood;
    print_ends("life", fit.life_interval(at_stress, 0.1, options));
    print_ends("strength", fit.strength_interval(at_cycles, 0.1, options));
    print_ends("cdf", fit.cdf_interval(at_stress, at_cycles, options));
    options.method = Method::calibrated;
    // Enough to compare by, and quick in an unoptimised build.
    options.confidence = 0.8;
    options.replicates = 10;
    print_ends("calibrated", fit.life_interval(at_stress, 0.1, options));
  }
}
