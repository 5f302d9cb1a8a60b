// Running numbered tasks on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <future>
#include <vector>

#include "runout/interval.hpp"

namespace runout::detail {

// Calls task(i) for each i below `count`. Each thread makes its own task with `make_task`, so that
// it can keep a workspace. One thread means the caller's own. An exception stops the others, and
// reaches the caller.
template <class MakeTask>
void in_parallel(std::size_t count, const Workers& workers, const MakeTask& make_task) {
  using Clock = std::chrono::steady_clock;
  const std::size_t threads =
      std::min(count, static_cast<std::size_t>(std::max(workers.threads, 1)));
  std::atomic<std::size_t> next = 0;
  const auto work = [&](bool reports) {
    auto task = make_task();
    auto reported = Clock::now();
    // Quick tasks are taken a few at a time, so that the threads seldom meet at the counter.
    std::size_t chunk = 1;
    for (std::size_t first = next++; first < count; first = next.fetch_add(chunk)) {
      const auto began = Clock::now();
      const std::size_t end = std::min(first + chunk, count);
      for (std::size_t i = first; i < end; ++i) task(i);
      const auto now = Clock::now();
      chunk = now - began < std::chrono::microseconds(100) ? std::min<std::size_t>(2 * chunk, 32)
                                                           : (chunk + 1) / 2;
      if (reports && now - reported > std::chrono::milliseconds(50)) {
        workers.progress(end, count);
        reported = now;
      }
    }
  };
  const auto guarded = [&](bool reports) {
    try {
      work(reports);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (std::size_t i = 1; i < threads; ++i)
    others.push_back(std::async(std::launch::async, guarded, false));
  guarded(static_cast<bool>(workers.progress));
  for (auto& other : others) other.get();
}

}  // namespace runout::detail
