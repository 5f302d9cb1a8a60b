#include "likelihood/sample.hpp"

#include <algorithm>

#include "math/linear.hpp"

namespace runout::detail {
namespace {

// Logarithms closer than this differ only by rounding.
constexpr double kSame = 1e-9;

struct Extent {
  double low = kInfinity, high = -kInfinity;
};

void collect(const Columns& columns, bool failed, std::size_t size, Group& group) {
  const std::size_t padded = (size + Pack::kLanes - 1) / Pack::kLanes * Pack::kLanes;
  group.size = size;
  group.s.resize(padded);
  group.u.resize(padded);
  group.weight.resize(padded);
  std::size_t k = 0;
  for (std::size_t i = 0; k < size; ++i) {
    group.s[k] = columns.stress[i];
    group.u[k] = columns.cycles[i];
    group.weight[k] = columns.weight == nullptr ? 1.0 : columns.weight[i];
    k += (columns.failed[i] != 0) == failed ? 1 : 0;
  }
  group.unweighted = std::count(group.weight.data(), group.weight.data() + size, 1.0) ==
                     static_cast<std::ptrdiff_t>(size);
  for (; k < padded; ++k) {
    group.s[k] = group.s[size - 1];
    group.u[k] = group.u[size - 1];
    group.weight[k] = 0.0;
  }
}

RUNOUT_FLATTEN Extent take_logs(std::vector<double>& values) {
  Pack low = kInfinity;
  Pack high = -kInfinity;
  for (std::size_t i = 0; i < values.size(); i += Pack::kLanes) {
    const Pack logs = log(Pack::load(&values[i]));
    logs.store(&values[i]);
    low = select(logs < low, logs, low);
    high = select(logs > high, logs, high);
  }
  return {smallest(low), -smallest(-high)};
}

// Dividing, rather than multiplying by the inverse, puts the extreme specimens exactly on 1 or -1.
void normalise(std::vector<double>& values, double origin, double unit) {
  for (double& value : values) value = (value - origin) / unit;
}

double weighted_sum(const Group& group, const std::vector<double>* values) {
  Pack total = 0.0;
  for (std::size_t i = 0; i < group.weight.size(); i += Pack::kLanes) {
    total = total +
            (Pack::load(&group.weight[i]) * (values == nullptr ? 1.0 : Pack::load(&(*values)[i])));
  }
  return sum(total);
}

int count_distinct(const Group& group, double same_stress, double same_life, std::size_t enough) {
  ShortList<std::size_t, kMaxSize> seen;
  for (std::size_t i = 0; i < group.size && seen.size() < enough; ++i) {
    const bool repeated = std::any_of(seen.begin(), seen.end(), [&](std::size_t j) {
      return abs(group.s[i] - group.s[j]) < same_stress && abs(group.u[i] - group.u[j]) < same_life;
    });
    if (!repeated) seen.push_back(i);
  }
  return static_cast<int>(seen.size());
}

}  // namespace

RUNOUT_FLATTEN Pack Group::weighted_logs(std::size_t first, std::size_t count,
                                         const Pack* values) const {
  const auto weight_of = [&](std::size_t i) {
    return Pack::load(&weight[(first + i) * Pack::kLanes]);
  };
  if (unweighted) {
    Pack product = 1.0;
    Pack least = 1.0;
    for (std::size_t i = 0; i < count; ++i) {
      product = product * select(weight_of(i) > 0.0, values[i], 1.0);
      least = select(values[i] < least, values[i], least);
    }
    // No factor is so small that the product could have lost digits to underflow.
    if (smallest(least) > 1e-18 && sum(product) < kInfinity) return log(product);
  }
  Pack total = 0.0;
  for (std::size_t i = 0; i < count; ++i) total = total + (weight_of(i) * log(values[i]));
  return total;
}

int Sample::distinct_failures(int enough) const {
  if (levels >= enough) return enough;
  return count_distinct(failures, kSame / frame.span, kSame / frame.range, enough);
}

void Sample::assign(const Columns& columns, const Frame* borrowed) {
  const auto stopped =
      static_cast<std::size_t>(std::count(columns.failed, columns.failed + columns.size, 0));
  collect(columns, true, columns.size - stopped, failures);
  collect(columns, false, stopped, runouts);
  const Extent failed_s = take_logs(failures.s);
  const Extent failed_n = take_logs(failures.u);
  const Extent stopped_s = take_logs(runouts.s);
  const Extent stopped_n = take_logs(runouts.u);
  levels = count_distinct(failures, kSame, kInfinity, kJetSize);
  lives_differ = failed_n.high - failed_n.low > kSame;

  frame = Frame();
  frame.log_s_min = std::min(failed_s.low, stopped_s.low);
  frame.log_s_max = std::max(failed_s.high, stopped_s.high);
  frame.log_n_min = std::min(failed_n.low, stopped_n.low);
  frame.log_n_max = std::max(failed_n.high, stopped_n.high);
  if (failures.size > 0) {
    frame.log_s_low = failed_s.low;
    frame.log_n_high = failed_n.high;
    if (frame.log_s_max - failed_s.low > kSame) frame.span = frame.log_s_max - failed_s.low;
    if (lives_differ) frame.range = failed_n.high - failed_n.low;
  }
  if (borrowed != nullptr) frame = *borrowed;

  const double log_lives = weighted_sum(failures, &failures.u);
  for (Group* group : {&failures, &runouts}) {
    group->total_weight = weighted_sum(*group, nullptr);
    normalise(group->s, frame.log_s_low, frame.span);
    normalise(group->u, frame.log_n_high, frame.range);
  }
  loglik_offset = -log_lives - (failures.total_weight * log(frame.range));
}

}  // namespace runout::detail
