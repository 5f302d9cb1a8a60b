// Many fits of one model: to given sets, to simulated ones, and with each specimen left out.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "runout/fit.hpp"

namespace runout {

namespace detail {
class Simulator;
}

// One fit of many, as plain numbers. Without an estimate they are NaN, and so are its predictions.
// With effects it has only the curve's own parameters, and cannot predict.
struct Summary {
  Status status;
  // The model's own relationship or, at a limit, the limiting one.
  Relationship curve;
  Distribution distribution;
  double loglik;
  // The model's traditional parameters, then unused places.
  std::array<double, 6> parameters;
  // For a simulated set: the share of specimens that ran out, and the cycles of all together.
  double runout_share, total_cycles;
  // What the predictions need. Its layout is not part of the interface.
  std::array<double, 11> state;

  // These throw for Relationship::custom, whose own `life`, `strength` and `cdf` take a summary.
  double life(double stress, double p = 0.5) const;
  double strength(double cycles, double p = 0.5) const;
  double cdf(double stress, double cycles) const;
};

Summary summary_of(const Fit& fit);

// Borrowed columns that hold many sets end to end. Set i is rows starts[i] to starts[i + 1].
// Their lengths cannot be checked: prefer a vector of Data, unless copying is too dear.
struct Batch {
  template <class T>
  struct Column {
    const T* values = nullptr;
    // The column holds one set's rows, which every set shares.
    bool shared = false;
  };
  Column<double> stress, cycles;
  Column<std::uint8_t> failed;
  Column<double> weight;  // It may be null.
  const std::int64_t* starts = nullptr;
  std::size_t sets = 0;
  Column<double> intact_at = {};  // As in Data. It may be null.
};

struct BatchOptions {
  // A fit of the same model to like data. It saves most of the search when the sets are large.
  std::optional<Fit> start;
  Workers workers;
  // As in FitOptions.
  std::optional<Distribution> limit_distribution = std::nullopt;
};

// Writes one summary for each set to `out`. The search is that of `fit`, without its final check
// by finite differences. A set with no estimate gets a status, and never stops the others. A
// value that Data would refuse throws DataError.
void fit_many(const Batch& batch, Relationship relationship, Distribution distribution,
              Summary* out, const BatchOptions& options = {});
std::vector<Summary> fit_many(const std::vector<Data>& sets, Relationship relationship,
                              Distribution distribution = Distribution::lognormal,
                              const BatchOptions& options = {});
void fit_many(const Batch& batch, const CustomRelationship& relationship, Distribution distribution,
              Summary* out, const BatchOptions& options = {});
std::vector<Summary> fit_many(const std::vector<Data>& sets, const CustomRelationship& relationship,
                              Distribution distribution = Distribution::lognormal,
                              const BatchOptions& options = {});

enum class Resampling {
  parametric,  // New lives, drawn from the fit.
  weights,     // The same specimens, with fractional random weights.
};

struct Plan {
  // The stress of each specimen. By default, those of the fit's data.
  std::vector<double> stress;
  // The test length, for all or for each. By default, the stopping rule that the data suggest.
  std::vector<double> runout_at;
  Resampling resampling = Resampling::parametric;
  std::uint64_t seed = 0;
};

// An endless series of simulated tests. Set i depends only on the fit, the plan and i.
class Simulation {
 public:
  Simulation(Fit fit, const Plan& plan);

  // The stress of each specimen.
  const std::vector<double>& stress() const;
  // The row of the fit's data that each repeats, and whose covariates it has. With stresses in the
  // plan this is empty: the specimens are then in the fit's condition, and each from a new lot.
  const std::vector<std::size_t>& rows() const;
  // Writes the cycles, outcomes and weights of set `index`, one for each specimen. If the fit's
  // data were inspected, so are these tests, and it throws without room for `intact_at`.
  void draw(std::uint64_t index, double* cycles, std::uint8_t* failed, double* weight,
            double* intact_at = nullptr) const;
  // Fits the same model to `count` sets, from set `first` on.
  void refit(std::uint64_t first, std::size_t count, Summary* out,
             const Workers& workers = {}) const;

 private:
  friend struct detail::Access;
  Fit fit_;
  std::shared_ptr<const detail::Simulator> simulator_;
};

// The test length that the data suggest: that of the longest runout, unless more than a tenth of
// the failures outlasted it. Infinite if there is none.
double inferred_test_length(const Data& data);

// Refits without one specimen of each row in turn. `displacement` gets twice the fall in the
// log-likelihood of all the data, from the estimate to that refit (Cook 1986).
void leave_each_out(const Fit& fit, Summary* out, double* displacement,
                    const Workers& workers = {});

}  // namespace runout
