// A thread whose stack has room for a fit.
#pragma once

#include <chrono>
#include <functional>
#include <future>
#include <memory>

namespace runout::detail {

// A bound with effects takes over 500 KB of stack. A std::thread has 1 MB on Windows, but only
// 512 KB on macOS and 128 KB with musl, and cannot ask for more.
class Helper {
 public:
  // Starts the work. Throws std::system_error if the system allows no more threads.
  explicit Helper(std::function<void()> work);
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;
  // Waits for it.
  ~Helper();

  bool ends_within(std::chrono::milliseconds time) const {
    return done_.wait_for(time) == std::future_status::ready;
  }
  // Waits, and throws whatever the work threw.
  void finish() { done_.get(); }

 private:
  struct Thread;

  std::packaged_task<void()> task_;
  std::future<void> done_;
  std::unique_ptr<Thread> thread_;
};

}  // namespace runout::detail
