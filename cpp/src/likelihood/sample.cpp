#include "likelihood/sample.hpp"

#include <algorithm>
#include <numeric>

#include "math/linear.hpp"

namespace runout::detail {
namespace {

// Logarithms closer than this differ only by rounding.
constexpr double kSame = 1e-9;
// In log cycles. The density at the middle then errs by about 1e-8 / σ² in a log-likelihood.
constexpr double kNarrow = 5e-4;

bool is_narrow(double width, const Frame& frame) { return width * frame.range < kNarrow; }

struct Extent {
  double low = kInfinity, high = -kInfinity;
};

void resize(Group& group, std::size_t size, bool has_widths = false) {
  const std::size_t padded = (size + Pack::kLanes - 1) / Pack::kLanes * Pack::kLanes;
  group.size = size;
  group.s.resize(padded);
  group.u.resize(padded);
  group.weight.resize(padded);
  has_widths ? group.width.resize(padded) : group.width.clear();
}

// Every shift of a specimen, and every copy, is made here.
void copy_specimen(const Group& from, std::size_t i, Group& to, std::size_t k, double s_shift = 0.0,
                   double u_shift = 0.0) {
  to.s[k] = from.s[i] - s_shift;
  to.u[k] = from.u[i] - u_shift;
  to.weight[k] = from.weight[i];
  if (!to.width.empty()) to.width[k] = from.width[i];
}

void pad(Group& group) {
  for (std::size_t k = group.size; k < group.s.size(); ++k) {
    copy_specimen(group, group.size - 1, group, k);
    group.weight[k] = 0.0;
  }
}

void collect(const Columns& columns, bool failed, std::size_t size, Group& group) {
  resize(group, size);
  std::size_t k = 0;
  for (std::size_t i = 0; k < size; ++i) {
    group.s[k] = columns.stress[i];
    group.u[k] = columns.cycles[i];
    group.weight[k] = columns.weight == nullptr ? 1.0 : columns.weight[i];
    k += (columns.failed[i] != 0) == failed ? 1 : 0;
  }
  group.unweighted = std::count(group.weight.data(), group.weight.data() + size, 1.0) ==
                     static_cast<std::ptrdiff_t>(size);
  pad(group);
}

// Gives the failures their widths in log cycles, if any was inspected.
void collect_widths(const Columns& columns, Group& failures) {
  for (std::size_t row = 0, k = 0; k < failures.size; ++row) {
    if (columns.is_inspected(row)) {
      const double start = columns.intact_at[row];
      failures.width.resize(failures.s.size());
      failures.width[k] = start > 0 ? log1p((columns.cycles[row] - start) / start) : kInfinity;
    }
    k += columns.failed[row] != 0 ? 1 : 0;
  }
  pad(failures);
}

// Copies the failures whose widths are narrow, or else those that are not.
void take_widths(const Group& failures, const Frame& frame, bool narrow, Group& part) {
  const auto belongs = [&](double width) { return is_narrow(width, frame) == narrow; };
  const double* widths = failures.width.data();
  resize(part, static_cast<std::size_t>(std::count_if(widths, widths + failures.size, belongs)),
         !narrow);
  part.unweighted = failures.unweighted;
  part.total_weight = 0.0;
  for (std::size_t i = 0, k = 0; k < part.size; ++i) {
    if (!belongs(widths[i])) continue;
    copy_specimen(failures, i, part, k++, 0.0, narrow ? 0.5 * widths[i] : 0.0);
    part.total_weight += failures.weight[i];
  }
  pad(part);
}

// Calls visit(k, cell) for each specimen of a group that is still in the order of its rows.
template <class Visitor>
void for_each_specimen(const Columns& columns, bool failed, const Group& group,
                       const Visitor& visit) {
  for (std::size_t row = 0, k = 0; k < group.size; ++row) {
    if ((columns.failed[row] != 0) == failed) visit(k++, columns.cells.of_row[row]);
  }
}

// Shifts the log cycles by those of their cells, and returns their extent.
Extent shift_lives(const Columns& columns, bool failed, Group& group) {
  Extent lives;
  for_each_specimen(columns, failed, group, [&](std::size_t k, int cell) {
    copy_specimen(group, k, group, k, 0.0, (*columns.cells.life_shifts)[cell]);
    lives = {std::min(lives.low, group.u[k]), std::max(lives.high, group.u[k])};
  });
  pad(group);
  return lives;
}

void sort_into_cells(const Columns& columns, bool failed, Group& group) {
  const Group by_row = group;
  // A cell's start is counted two places on, and filling the cell before it brings it back by one.
  group.starts.assign(columns.cells.life_shifts->size() + 2, 0);
  for_each_specimen(columns, failed, group,
                    [&](std::size_t, int cell) { ++group.starts[cell + 2]; });
  std::partial_sum(group.starts.begin(), group.starts.end(), group.starts.begin());
  for_each_specimen(columns, failed, group, [&](std::size_t k, int cell) {
    copy_specimen(by_row, k, group, group.starts[cell + 1]++);
  });
  pad(group);
}

// The first cell with a specimen whose value is zero.
int cell_at_origin(const Group& group, const std::vector<double>& values) {
  const auto place =
      static_cast<std::uint32_t>(std::find(values.begin(), values.end(), 0.0) - values.begin());
  const auto next = std::upper_bound(group.starts.begin(), group.starts.end(), place);
  return static_cast<int>(next - group.starts.begin()) - 1;
}

RUNOUT_FLATTEN void take_cell(const Group& whole, std::size_t cell, double s_shift, double u_shift,
                              Group& part) {
  constexpr std::size_t kUsualCell = 32;
  if (part.s.capacity() == 0) {
    for (auto* column : {&part.s, &part.u, &part.weight}) column->reserve(kUsualCell);
  }
  const std::size_t first = whole.starts[cell];
  resize(part, whole.starts[cell + 1] - first, !whole.width.empty());
  part.unweighted = whole.unweighted;
  double total = 0.0;
  for (std::size_t k = 0; k < part.size; ++k) {
    copy_specimen(whole, first + k, part, k, s_shift, u_shift);
    total += whole.weight[first + k];
  }
  part.total_weight = total;
  pad(part);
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

// The least of the values that are above `floor`, or else `otherwise`.
double least_above(const std::vector<double>& values, double floor, double otherwise) {
  Pack least = otherwise;
  for (std::size_t i = 0; i < values.size(); i += Pack::kLanes) {
    const Pack some = Pack::load(&values[i]);
    least = smaller(least, select(some > floor, some, least));
  }
  return smallest(least);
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

Frame Frame::at(const Condition* other) const {
  if (other == condition) return *this;
  const Condition none;
  const Condition& from = condition == nullptr ? none : *condition;
  const Condition& to = other == nullptr ? none : *other;
  const auto moved = [&](double x) { return to.stress.from_curve(from.stress.to_curve(x)); };
  Frame result = *this;
  result.condition = other;
  for (double* each : {&result.log_s_low, &result.log_s_min, &result.log_s_max})
    *each = moved(*each);
  if (from.stress.mean > 0 || to.stress.mean > 0)
    result.span = moved(log_s_low + span) - result.log_s_low;
  for (double* each : {&result.log_n_high, &result.log_n_min, &result.log_n_max})
    *each += to.life_shift - from.life_shift;
  return result;
}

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
  if (columns.intact_at != nullptr) collect_widths(columns, failures);
  const Extent failed_s = take_logs(failures.s);
  Extent failed_n = take_logs(failures.u);
  const Extent stopped_s = take_logs(runouts.s);
  Extent stopped_n = take_logs(runouts.u);
  const double log_lives = weighted_sum(failures, &failures.u);
  const bool has_cells = columns.cells.of_row != nullptr;
  if (has_cells) {
    failed_n = shift_lives(columns, true, failures);
    stopped_n = shift_lives(columns, false, runouts);
  }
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
    frame.u_second =
        (least_above(failures.u, failed_n.low + kSame, failed_n.high) - failed_n.high) /
        frame.range;
  }
  if (borrowed != nullptr) frame = borrowed->at(nullptr);

  for (Group* group : {&failures, &runouts}) {
    group->total_weight = weighted_sum(*group, nullptr);
    normalise(group->s, frame.log_s_low, frame.span);
    normalise(group->u, frame.log_n_high, frame.range);
  }
  loglik_offset = -log_lives - (failures.total_weight * log(frame.range));
  measured_weight = failures.total_weight;
  if (is_inspected()) measure_inspections(columns);
  if (has_cells) {
    sort_into_cells(columns, true, failures);
    sort_into_cells(columns, false, runouts);
    if (borrowed == nullptr && failures.size > 0) {
      frame.low_cell = cell_at_origin(failures, failures.s);
      frame.high_cell = cell_at_origin(failures, failures.u);
    }
    frame = frame.at(columns.cells.condition);
  }
  if (is_inspected()) split();
}

void Sample::measure_inspections(const Columns& columns) {
  normalise(failures.width, 0.0, frame.range);
  loglik_offset = measured_weight = 0.0;
  for (std::size_t row = 0, k = 0; k < failures.size; ++row) {
    if (columns.failed[row] == 0) continue;
    const double weight = failures.weight[k];
    const double width = failures.width[k++];
    if (width == 0) {
      measured_weight += weight;
      loglik_offset -= weight * (log(columns.cycles[row]) + log(frame.range));
    } else if (is_narrow(width, frame)) {
      loglik_offset += weight * log(width);
    }
  }
}

void Sample::split() {
  parts_.resize(1);
  auto& [exact, between] = parts_[0];
  exact.frame = frame;
  exact.runouts = runouts;
  take_widths(failures, frame, true, exact.failures);
  take_widths(failures, frame, false, between);
}

void Sample::reserve(std::size_t size) {
  parts_.resize(1);
  auto& [exact, between] = parts_[0];
  for (Group* group : {&failures, &runouts, &exact.failures, &exact.runouts, &between}) {
    for (auto* column : {&group->s, &group->u, &group->weight, &group->width})
      column->reserve(size + Pack::kLanes);
  }
}

bool Sample::take(const Sample& whole, std::size_t cell, double s_shift, double u_shift) {
  take_cell(whole.failures, cell, s_shift, u_shift, failures);
  take_cell(whole.runouts, cell, s_shift, u_shift, runouts);
  if (is_inspected()) split();
  return failures.size + runouts.size > 0;
}

}  // namespace runout::detail
