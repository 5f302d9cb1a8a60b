// Timing, for the benchmarks.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

template <class Work>
double microseconds(const Work& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - began)
      .count();
}

inline double percentile(std::vector<double> values, double percent) {
  std::sort(values.begin(), values.end());
  const double rank = std::ceil(percent * static_cast<double>(values.size()) / 100.0);
  return values[static_cast<std::size_t>(rank) - 1];
}

// The median of 21 timings, each of enough calls to fill 10 ms.
template <class Work>
double typical_microseconds(const Work& work) {
  int calls = 1;
  const auto repeated = [&] {
    for (int i = 0; i < calls; ++i) work();
  };
  while (microseconds(repeated) < 1e4) calls *= 2;
  std::vector<double> times(21);
  for (double& time : times) time = microseconds(repeated) / calls;
  return percentile(times, 50);
}
