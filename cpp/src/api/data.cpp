#include "runout/data.hpp"

#include <cmath>
#include <string>

#include "estimation/state.hpp"
#include "estimation/words.hpp"

namespace runout {
namespace {

void check_length(const char* name, std::size_t length, std::size_t specimens) {
  if (length == specimens) return;
  throw DataError("Unequal lengths (stress has " + std::to_string(specimens) + ", " + name +
                  " has " + std::to_string(length) + "): give one value for each specimen.");
}

void check_column(const char* name, const std::vector<double>& values, std::size_t specimens) {
  check_length(name, values.size(), specimens);
  for (std::size_t i = 0; i < specimens; ++i) {
    if (!(values[i] > 0 && std::isfinite(values[i])))
      detail::require_positive((name + (" in row " + std::to_string(i + 1))).c_str(), values[i]);
  }
}

}  // namespace

bool detail::flag_in_row(std::size_t row, double value) {
  if (value != 0 && value != 1) {
    throw DataError("failed in row " + std::to_string(row + 1) + " is " + number(value) +
                    ": give 1 for a failure and 0 for a runout.");
  }
  return value == 1;
}

Data::Data(std::vector<double> stress, std::vector<double> cycles, const std::vector<bool>& failed,
           std::vector<double> weight) {
  const std::size_t size = stress.size();
  if (size == 0)
    throw DataError("There are no specimens: give at least one stress and its cycles.");
  auto state = std::make_shared<detail::DataState>();
  state->stress = std::move(stress);
  state->cycles = std::move(cycles);
  state->weight = weight.empty() ? std::vector<double>(size, 1.0) : std::move(weight);
  state->failed.assign(failed.begin(), failed.end());
  if (failed.empty()) state->failed.assign(size, 1);
  check_column("stress", state->stress, size);
  check_column("cycles", state->cycles, size);
  check_column("weight", state->weight, size);
  check_length("failed", state->failed.size(), size);
  state->sample.assign(state->columns());
  state_ = std::move(state);
}

std::size_t Data::size() const { return state_->stress.size(); }
const std::vector<double>& Data::stress() const { return state_->stress; }
const std::vector<double>& Data::cycles() const { return state_->cycles; }
std::vector<bool> Data::failed() const { return {state_->failed.begin(), state_->failed.end()}; }
const std::vector<double>& Data::weight() const { return state_->weight; }

}  // namespace runout
