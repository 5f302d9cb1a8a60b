// Whole fits of many sets, and their intervals: those of the single fits, shared out among threads.
#include "api/many.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

#include "api/request.hpp"
#include "simulation/threads.hpp"

namespace runout::detail {
namespace {

// None if the covariates cannot tell the effects.
std::optional<Fit> fit_unless_refused(const Recipe& recipe, const Data& data) {
  try {
    return recipe.fit(data);
  } catch (const DataError&) {
    if (recipe.options.effects.empty()) throw;
    return std::nullopt;
  }
}

}  // namespace

Fit Recipe::fit(const Data& data) const {
  const auto with = [&](const auto& each) {
    return runout::fit(data, each, distribution, options);
  };
  return std::visit(with, relationship);
}

void fit_each(const std::vector<Data>& sets, const Recipe& recipe,
              const std::function<void(std::size_t, const Fit&)>& visit, const Workers& workers) {
  in_parallel(sets.size(), workers, [&] {
    return [&](std::size_t i) {
      if (const auto fitted = fit_unless_refused(recipe, sets[i])) visit(i, *fitted);
    };
  });
}

std::vector<SetIntervals> intervals_of_each(const std::vector<Data>& sets, const Recipe& recipe,
                                            const Conditions& at, Along along,
                                            const std::vector<double>& first,
                                            const std::vector<double>& second,
                                            const IntervalOptions& options) {
  checked_tail(options);
  const auto bound = [&](const Fit& fitted, const IntervalOptions& own) {
    SetIntervals set{fitted.status(), {}};
    if (!fitted.has_estimate()) return set;
    const Fit here = fitted.at(at);
    set.intervals = (here.*along)(first, second, own);
    if (along != &Fit::strength_intervals) return set;
    for (std::size_t i = 0; i < first.size() && set.is_unique; ++i)
      set.is_unique = here.strength_is_unique(first[i], second[i % second.size()]);
    return set;
  };
  std::vector<SetIntervals> out(sets.size());
  std::atomic<std::size_t> done = 0;
  const auto caller = std::this_thread::get_id();
  in_parallel(sets.size(), options.workers, [&] {
    IntervalOptions own = options;
    // Threads that have no set of their own help with the simulations.
    const std::size_t each =
        useful_threads(options.workers.threads) / std::max<std::size_t>(sets.size(), 1);
    own.workers = {std::max(static_cast<int>(each), 1), {}};
    // One set may take long, and the caller can cancel only when it hears of progress.
    if (options.workers.progress && std::this_thread::get_id() == caller) {
      own.workers.progress = [&](std::size_t, std::size_t) {
        options.workers.progress(done, sets.size());
      };
    }
    return [&, own](std::size_t i) {
      if (const auto fitted = fit_unless_refused(recipe, sets[i])) out[i] = bound(*fitted, own);
      ++done;
    };
  });
  return out;
}

}  // namespace runout::detail
