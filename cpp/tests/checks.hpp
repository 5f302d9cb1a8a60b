#pragma once

#include <doctest/doctest.h>

#include <ostream>
#include <string>

#include "programme.hpp"

inline doctest::Approx within(double relative, double expected) {
  return doctest::Approx(expected).epsilon(relative).scale(0.0);
}

inline bool mentions(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos;
}

// Few replicates, since the tests run unoptimised.
inline runout::IntervalOptions by(runout::Method method) {
  runout::IntervalOptions options;
  options.method = method;
  options.replicates = 40;
  return options;
}

// log N = 28 - 3 log S ± 0.3, at log S = 4, 5 and 6.
inline runout::Data straight() {
  std::vector<double> stress, cycles;
  for (const double x : {4.0, 5.0, 6.0}) {
    for (const double error : {-0.3, 0.3}) {
      stress.push_back(std::exp(x));
      cycles.push_back(std::exp(28.0 - (3.0 * x) + error));
    }
  }
  return {stress, cycles, std::vector<bool>(6, true)};
}
