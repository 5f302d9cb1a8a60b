// Running numbered tasks on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>
#include <vector>

namespace runout::detail {

// Calls task(i) for each i below `count`. Each thread makes its own task with `make_task`, so that
// it can keep a workspace. One thread means the caller's own. An exception reaches the caller.
template <class MakeTask>
void in_parallel(std::size_t count, int threads, const MakeTask& make_task) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    auto task = make_task();
    for (std::size_t i = next++; i < count; i = next++) task(i);
  };
  std::vector<std::future<void>> others;
  for (std::size_t i = 1; i < std::min(count, static_cast<std::size_t>(std::max(threads, 1)));
       ++i) {
    others.push_back(std::async(std::launch::async, work));
  }
  work();
  for (auto& other : others) other.get();
}

}  // namespace runout::detail
