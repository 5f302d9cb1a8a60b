// The results of a fatigue test programme.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

namespace runout {

namespace detail {
struct DataState;
struct Access;
}  // namespace detail

// Input that cannot be analysed. The message names the row, the value and the remedy.
class DataError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

// Stress, cycles and outcome of each specimen, in any units. It is immutable, and cheap to copy.
class Data {
 public:
  // An empty `failed` means that all failed. A weight is a count or any positive case weight.
  Data(std::vector<double> stress, std::vector<double> cycles, const std::vector<bool>& failed = {},
       std::vector<double> weight = {});

  std::size_t size() const;
  const std::vector<double>& stress() const;
  const std::vector<double>& cycles() const;
  std::vector<bool> failed() const;
  const std::vector<double>& weight() const;

 private:
  friend struct detail::Access;
  std::shared_ptr<const detail::DataState> state_;
};

}  // namespace runout
