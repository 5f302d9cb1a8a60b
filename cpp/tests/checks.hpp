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
