// Running numbered tasks on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <list>
#include <system_error>
#include <thread>

#include "optimize/watch.hpp"
#include "runout/interval.hpp"
#include "simulation/helper.hpp"

namespace runout::detail {

// More threads than processors gain nothing, and each takes memory.
inline std::size_t useful_threads(int asked) {
  constexpr unsigned kAlwaysAllowed = 8;
  const auto threads = static_cast<unsigned>(std::max(asked, 1));
  if (threads <= kAlwaysAllowed) return threads;
  return std::min(threads, std::max(std::thread::hardware_concurrency(), kAlwaysAllowed));
}

// Calls task(i) for each i below `count`. Each thread makes its own task with `make_task`, so that
// it can keep a workspace. One thread means the caller's own. An exception stops the others at
// their next checkpoint, and reaches the caller.
template <class MakeTask>
void in_parallel(std::size_t count, const Workers& workers, const MakeTask& make_task) {
  using Clock = std::chrono::steady_clock;
  const std::size_t threads = std::min(count, useful_threads(workers.threads));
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
      Watch::checkpoint();
      chunk = now - began < std::chrono::microseconds(100) ? std::min<std::size_t>(2 * chunk, 32)
                                                           : (chunk + 1) / 2;
      if (reports && now - reported > std::chrono::milliseconds(50)) {
        workers.progress(end, count);
        reported = now;
      }
    }
  };
  std::atomic<bool> stopped = false;
  std::exception_ptr first_error;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (const std::exception&) {
      next = count;
      if (!stopped.exchange(true)) first_error = std::current_exception();
    } catch (...) {
      // This may be the unwinding of a cancelled thread, which must go on.
      next = count;
      throw;
    }
  };
  const auto help = [&] {
    const Watch watch([&] {
      if (stopped) throw std::exception();
    });
    guarded([&] { work(false); });
  };
  std::list<Helper> others;
  for (std::size_t i = 1; i < threads; ++i) {
    try {
      others.emplace_back(help);
    } catch (const std::system_error&) {
      // The system allows no more threads, so those that have started do all the work.
      break;
    }
  }
  guarded([&] {
    work(static_cast<bool>(workers.progress));
    for (const auto& other : others) {
      while (!other.ends_within(Watch::kPeriod)) Watch::checkpoint();
    }
  });
  for (auto& other : others) other.finish();
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace runout::detail
