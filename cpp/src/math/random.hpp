// Random numbers that are the same on every platform, thread and worker.
#pragma once

#include <cstdint>

namespace runout::detail {

// One of the streams of a seed, by SplitMix64 (Steele, Lea and Flood 2014). Starting a stream costs
// no more than a draw, so each replicate has its own.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t stream)
      : state_(mix(mix(seed + kGolden) ^ mix(stream))) {}

  // Strictly between 0 and 1.
  double uniform() {
    state_ += kGolden;
    return (static_cast<double>(mix(state_) >> 12U) + 0.5) * 0x1p-52;
  }

 private:
  static constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
    return x ^ (x >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace runout::detail
