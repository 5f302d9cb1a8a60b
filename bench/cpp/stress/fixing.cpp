#include "fixing.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "consistency.hpp"
#include "estimation/cancelling.hpp"
#include "estimation/state.hpp"
#include "math/random.hpp"
#include "programme.hpp"

namespace stress {
namespace {

enum Column : std::uint8_t {
  fits,
  same,
  refused,
  cut_off,
  higher,
  lower,
  lost,
  intervals,
  unknown,
  inconsistent,
  silent_nan,
  columns
};
constexpr std::array<const char*, columns> kHeadings{
    "Fits", "Same",      "Refused", "Cut off",      "Higher", "Lower",
    "Lost", "Intervals", "Unknown", "Inconsistent", "NaN"};
using Counts = std::array<long long, columns>;

// Each parameter that can be fixed, with even odds. One at a limit's zero or infinity cannot.
runout::FitOptions some_fixed(const runout::Fit& fit, runout::detail::RandomStream& random) {
  const auto& state = runout::detail::Access::of(fit);
  runout::FitOptions options;
  for (const std::string& name : fit.parameter_names()) {
    try {
      runout::detail::holds_of(*state.model, state.frame(), {{name, fit.parameter(name)}});
    } catch (const std::invalid_argument&) {
      continue;
    }
    if (random.uniform() < 0.5) options.fixed[name] = fit.parameter(name);
  }
  return options;
}

Column verdict(const runout::Fit& free, const runout::Fit& held) {
  const auto& state = runout::detail::Access::of(held);
  if (!held.has_estimate())
    return runout::detail::is_upset_by_rounding(*state.model, state.holds) ? refused : lost;
  const double gain = held.loglik() - free.loglik();
  if (std::abs(gain) <= 0.01) return same;
  if (gain < 0) return lower;
  return free.edge_is_higher() ? cut_off : higher;
}

void judge(const runout::Fit& free, std::uint64_t number, Counts& counts) {
  runout::detail::RandomStream random(2, (100 * number) + static_cast<int>(free.relationship()));
  runout::FitOptions options;
  while (options.fixed.empty()) options = some_fixed(free, random);
  const runout::Fit held =
      runout::fit(free.data(), free.relationship(), free.distribution(), options);
  std::string label = "set " + std::to_string(number) + " " + free.relationship_name() + " " +
                      std::string(name(free.distribution())) + ", fixing";
  for (const auto& each : options.fixed) label += " " + each.first;
  const auto report = [&](Column column, const std::string& finding) {
    ++counts[column];
    if (column > cut_off)
      std::fprintf(stderr, "%s: %s: %s\n", kHeadings[column], label.c_str(), finding.c_str());
  };
  ++counts[fits];
  report(verdict(free, held), held.has_estimate()
                                  ? "by " + std::to_string(held.loglik() - free.loglik())
                                  : held.message());
  if (!held.has_estimate() || held.free_parameters() == 0) return;
  const Audit found = audit(held, number);
  counts[intervals] += found.intervals;
  for (const std::string& finding : found.unknown) report(unknown, finding);
  for (const std::string& finding : found.inconsistent) report(inconsistent, finding);
  for (const std::string& finding : found.silent_nan) report(silent_nan, finding);
}

}  // namespace

bool judge_fixing(std::uint64_t count, std::uint64_t first,
                  const std::vector<runout::Relationship>& relationships) {
  Counts counts{};
  for (std::uint64_t number = first; number < first + count; ++number) {
    const runout::Data data = programme(number).data;
    for (const runout::Relationship relationship : relationships) {
      // The distributions take turns, and the random limit, which is dear, has two of eight.
      const bool is_dear = relationship == runout::Relationship::random_fatigue_limit;
      if (is_dear && number % 8 > 1) continue;
      const runout::Fit free =
          runout::fit(data, relationship, runout::all_distributions()[number % 4]);
      if (free.has_estimate()) judge(free, number, counts);
    }
  }
  for (const char* heading : kHeadings) std::printf("| %s ", heading);
  std::printf("|\n");
  for (int i = 0; i < columns; ++i) std::printf("|--:");
  std::printf("|\n");
  for (const long long each : counts) std::printf("| %lld ", each);
  std::printf("|\n");
  return counts[same] > 0 && counts[silent_nan] == 0 &&
         100 * (counts[higher] + counts[lower] + counts[lost]) <= counts[fits] &&
         20 * counts[unknown] <= counts[intervals] &&
         200 * counts[inconsistent] <= counts[intervals];
}

}  // namespace stress
