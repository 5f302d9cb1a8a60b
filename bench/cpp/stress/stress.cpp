// Fits every model to awkward programmes, and judges each fit. See docs/methods/validation.md.
//
//   stress COUNT [FIRST [RELATIONSHIP...]]   prints the table, and each finding as an error
//   stress fixed COUNT [FIRST [REL...]]      the same, for fits with fixed parameters
//   stress csv NUMBER                        prints one programme
//   stress effects ...                       the first or the last, for programmes with effects
//   stress inspected ...                     likewise, for inspected programmes
//
// The exit status is 1 if a target is missed.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "consistency.hpp"
#include "exhaustive.hpp"
#include "fixing.hpp"
#include "programme.hpp"
#include "simulation/threads.hpp"

namespace {

using runout::Status;

// The first four after `fits` are the statuses, in their order.
enum Column : std::uint8_t {
  fits,
  converged,
  limit,
  no_maximum,
  not_converged,
  edge,
  below,
  deep,
  above,
  missed,
  intervals,
  unknown,
  inconsistent,
  silent_nan,
  exceptions,
  columns
};
constexpr std::array<const char*, columns> kHeadings{
    "Fits",      "`converged`", "`limit`",      "`no_maximum`", "`not_converged`",
    "Edge",      "Below",       "Deep",         "Above",        "Missed",
    "Intervals", "Unknown",     "Inconsistent", "NaN",          "Exceptions"};
using Counts = std::array<long long, columns>;

// A likelihood that is an integral is so dear with effects that it gets one programme in eleven.
// The double integral of a random fatigue limit with lots gets none.
bool has_turn(const runout::detail::Model& model, const runout::Effects& effects,
              std::uint64_t number) {
  const bool is_integral = model.description().scatters.has_value();
  if (!is_integral && !effects.lot) return true;
  return !(is_integral && effects.lot) && (number + number_of(model)) % 11 == 0;
}

// Whether the fit tells its user that the likelihood is higher elsewhere.
bool has_doubt(const runout::Fit& fit) { return fit.edge_is_higher(); }

class Tally {
 public:
  explicit Tally(std::vector<runout::Relationship> relationships)
      : relationships_(std::move(relationships)) {}

  void judge(const stress::Programme& programme, std::uint64_t number) {
    const bool has_effects = !programme.effects.empty();
    for (const runout::Distribution distribution : runout::all_distributions()) {
      // With effects the search is dearer, and the distributions take turns.
      if (has_effects && static_cast<std::uint64_t>(distribution) != number / 4 % 4) continue;
      stress::Exhaustive exhaustive;
      for (const runout::Relationship relationship : relationships_) {
        for (const auto* model : runout::detail::models_of(relationship, distribution)) {
          runout::FitOptions options;
          options.effects = programme.effects;
          std::string label = "set " + std::to_string(number) + " " +
                              std::string(name(relationship)) + " " +
                              std::string(name(distribution));
          if (const auto& scatters = model->description().scatters) {
            // Its exhaustive search is so dear that its four forms take turns.
            if (number_of(*model) % 4 != static_cast<int>(number % 4)) continue;
            options.limit_distribution = scatters->limit;
            label += "-" + std::string(name(scatters->limit));
          }
          if (has_effects && !has_turn(*model, programme.effects, number)) continue;
          const Case one{relationship, label + " (" + programme.description + ")"};
          try {
            const auto start = std::chrono::steady_clock::now();
            const auto fit = fitted(one, programme.data, distribution, options);
            if (!fit) continue;
            timed(std::chrono::steady_clock::now() - start, *fit);
            const int place = (4 * number_of(*model)) + static_cast<int>(distribution);
            if (has_effects) exhaustive.forget();
            judge(one, *fit, exhaustive, (100 * number) + place);
          } catch (const std::exception& error) {
            report(one, exceptions, error.what());
          }
        }
      }
      const std::scoped_lock lock(mutex_);
      exhaustive_evaluations_ += exhaustive.evaluations();
    }
  }

  // Returns whether the targets hold.
  bool print() const {
    std::printf("| Relationship |");
    for (const char* heading : kHeadings) std::printf(" %s |", heading);
    std::printf("\n|---|");
    for (int i = 0; i < columns; ++i) std::printf("--:|");
    Counts all{};
    for (const runout::Relationship relationship : relationships_) {
      const Counts& row = counts_[static_cast<int>(relationship)];
      print_row("`" + std::string(name(relationship)) + "`", row);
      for (int i = 0; i < columns; ++i) all[i] += row[i];
    }
    print_row("All", all);
    std::printf("\n\nThe exhaustive search took %.0f times the evaluations of the fits.\n",
                static_cast<double>(exhaustive_evaluations_) / static_cast<double>(evaluations_));
    std::printf("The worst estimate is %.2f below it, and the worst with no doubt %.2f.\n", worst_,
                worst_undoubted_);
    std::printf("The slowest fit took %.2f s.\n", slowest_);
    if (refused_ > 0) std::printf("%lld more were refused for their covariates.\n", refused_);
    const long long good = all[converged] + all[limit];
    return good > 0 && all[deep] + all[silent_nan] + all[exceptions] == 0 &&
           1000 * std::max(all[not_converged], all[missed]) <= all[fits] &&
           1000 * all[below] <= good && 500 * all[above] <= good &&
           500 * std::max(all[unknown], all[inconsistent]) <= all[intervals];
  }

 private:
  struct Case {
    runout::Relationship relationship;
    std::string label;
  };

  // None if the covariates cannot tell the effects, as when a finish has no failure.
  std::optional<runout::Fit> fitted(const Case& one, const runout::Data& data,
                                    runout::Distribution distribution,
                                    const runout::FitOptions& options) {
    try {
      return runout::fit(data, one.relationship, distribution, options);
    } catch (const runout::DataError&) {
      if (options.effects.empty()) throw;
      const std::scoped_lock lock(mutex_);
      ++refused_;
      return std::nullopt;
    }
  }

  void judge(const Case& one, const runout::Fit& fit, stress::Exhaustive& exhaustive,
             std::uint64_t turn) {
    count(one, fits);
    if (fit.status() == Status::not_converged) return report(one, not_converged, fit.message());
    count(one, static_cast<Column>(converged + static_cast<int>(fit.status())));
    if (!fit.has_estimate()) {
      if (exhaustive.was_missed_by(fit)) report(one, missed, fit.message());
      return;
    }
    if (fit.edge_is_higher()) count(one, edge);
    compare(one, exhaustive.best(fit) - fit.loglik(), has_doubt(fit));
    const stress::Audit audit = stress::audit(fit, turn);
    count(one, intervals, audit.intervals);
    for (const std::string& finding : audit.silent_nan) report(one, silent_nan, finding);
    for (const std::string& finding : audit.unknown) report(one, unknown, finding);
    for (const std::string& finding : audit.inconsistent) report(one, inconsistent, finding);
  }

  void compare(const Case& one, double gap, bool is_doubted) {
    const std::string by = "by " + std::to_string(std::abs(gap));
    if (std::abs(gap) > 0.01)
      report(one, gap > 0 ? below : above, by + (is_doubted ? ", with a doubt" : ""));
    if (gap > runout::detail::kClear && !is_doubted) report(one, deep, by);
    const std::scoped_lock lock(mutex_);
    worst_ = std::max(worst_, gap);
    if (!is_doubted) worst_undoubted_ = std::max(worst_undoubted_, gap);
  }

  void timed(std::chrono::duration<double> time, const runout::Fit& fit) {
    const std::scoped_lock lock(mutex_);
    slowest_ = std::max(slowest_, time.count());
    evaluations_ += runout::detail::Access::of(fit).estimate.evaluations;
  }

  void count(const Case& one, Column column, int more = 1) {
    const std::scoped_lock lock(mutex_);
    counts_[static_cast<int>(one.relationship)][column] += more;
  }

  void report(const Case& one, Column column, const std::string& finding) {
    count(one, column);
    std::fprintf(stderr, "%s: %s: %s\n", kHeadings[column], one.label.c_str(), finding.c_str());
  }

  static void print_row(const std::string& title, const Counts& row) {
    std::printf("\n| %s |", title.c_str());
    for (const long long count : row) std::printf(" %lld |", count);
  }

  std::vector<runout::Relationship> relationships_;
  std::mutex mutex_;
  std::vector<Counts> counts_ = std::vector<Counts>(runout::all_relationships().size());
  long long refused_ = 0, evaluations_ = 0, exhaustive_evaluations_ = 0;
  double slowest_ = 0.0, worst_ = 0.0, worst_undoubted_ = 0.0;
};

void print_csv(const runout::Data& data) {
  const std::vector<bool> failed = data.failed();
  std::printf("stress,cycles,status,weight%s", data.intact_at().empty() ? "" : ",intact_at");
  for (const runout::Covariate& each : data.covariates()) std::printf(",%s", each.name.c_str());
  std::printf("\n");
  for (std::size_t i = 0; i < data.size(); ++i) {
    std::printf("%.17g,%.17g,%s,%g", data.stress()[i], data.cycles()[i],
                failed[i] ? "failure" : "runout", data.weight()[i]);
    if (!data.intact_at().empty()) std::printf(",%.17g", data.intact_at()[i]);
    for (const runout::Covariate& each : data.covariates()) {
      if (each.levels.empty()) {
        std::printf(",%.17g", each.values[i]);
      } else {
        std::printf(",%s", each.levels[static_cast<std::size_t>(each.values[i])].c_str());
      }
    }
    std::printf("\n");
  }
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<std::string> arguments(argv + 1, argv + argc);
  const bool fixes = arguments.at(0) == "fixed";
  const bool has_effects = arguments[0] == "effects";
  const bool inspects = arguments[0] == "inspected";
  const auto programme = has_effects ? stress::programme_with_effects
                         : inspects  ? stress::inspected_programme
                                     : stress::programme;
  if (fixes || has_effects || inspects) arguments.erase(arguments.begin());
  if (arguments.at(0) == "csv") {
    print_csv(programme(std::stoull(arguments.at(1))).data);
    return 0;
  }
  const std::uint64_t first = arguments.size() > 1 ? std::stoull(arguments[1]) : 0;
  const auto threads = static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
  std::vector<runout::Relationship> chosen;
  for (const runout::Relationship relationship : runout::all_relationships()) {
    if (arguments.size() < 3 ||
        std::find(arguments.begin(), arguments.end(), name(relationship)) != arguments.end())
      chosen.push_back(relationship);
  }
  if (chosen.size() + 2 < arguments.size()) throw std::invalid_argument("Unknown relationship.");
  if (fixes) return stress::judge_fixing(std::stoull(arguments[0]), first, chosen) ? 0 : 1;
  Tally tally(chosen);
  runout::detail::in_parallel(std::stoull(arguments[0]), {threads, {}}, [&] {
    return [&](std::size_t i) { tally.judge(programme(first + i), first + i); };
  });
  return tally.print() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr,
               "%s\nUsage: stress [fixed | effects | inspected] COUNT [FIRST [RELATIONSHIP...]] | "
               "csv NUMBER\n",
               error.what());
  return 2;
}
