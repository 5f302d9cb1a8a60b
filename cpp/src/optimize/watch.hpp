// Stopping long work from outside, as at Ctrl-C. It needs no Eigen.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <utility>

namespace runout::detail {

// While it lives, the checkpoints of its thread call `check` once in a period. That may throw.
class Watch {
 public:
  static constexpr std::chrono::milliseconds kPeriod{100};

  explicit Watch(std::function<void()> check)
      : check_(std::move(check)), outer_(std::exchange(current(), this)) {}
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch() { current() = outer_; }

  // `work` is the cost since the last checkpoint, of which one specimen's likelihood is about 1.
  static void checkpoint(std::size_t work = kWorkBetweenLooks) {
    Watch* watch = current();
    if (watch == nullptr) return;
    watch->work_ += work;
    if (watch->work_ >= kWorkBetweenLooks) watch->look();
  }

 private:
  using Clock = std::chrono::steady_clock;
  // So that reading the clock costs nothing beside the work.
  static constexpr std::size_t kWorkBetweenLooks = 4096;

  static Watch*& current() {
    thread_local Watch* watch = nullptr;
    return watch;
  }

  void look() {
    work_ = 0;
    const Clock::time_point now = Clock::now();
    if (due_ == Clock::time_point()) due_ = now + kPeriod;
    if (now < due_) return;
    due_ = now + kPeriod;
    check_();
  }

  std::function<void()> check_;
  Watch* outer_;
  std::size_t work_ = 0;
  Clock::time_point due_;
};

}  // namespace runout::detail
