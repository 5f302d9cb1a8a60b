// Design values: bounds that allow for the choice of relationship and distribution.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runout/fit.hpp"

namespace runout {

struct DesignOptions {
  // The fraction of parts that outlast the curve, and the confidence that so many do.
  double survival = 0.95, confidence = 0.95;
  // Simulated tests for each model. By default 2,000, or fewer for hundreds of specimens, but
  // enough to put 20 beyond the bound. With 0, the bounds are plain likelihood ones.
  std::optional<int> replicates = std::nullopt;
  std::uint64_t seed = 0;
  Workers workers = {};
  // For a design curve from data: what the models make of the covariates, and the condition that
  // the curve is for. Fits are given theirs by `Fit::at`.
  Effects effects = {};
  Conditions at = {};
};

struct DesignModel {
  enum class Part {
    assumed,     // The only model that was given.
    governs,     // Its bound is the lowest somewhere.
    higher,      // Its bound is nowhere the lowest.
    calibrates,  // The bound of its relationship is made to hold for its distribution too.
  };

  Fit fit;
  Part part;
  // How much worse its relationship fits than the best does, on the scale of AIC.
  double gap;
};

struct DesignPoint {
  double cycles, stress;
  // The model that governs there, as a place in DesignCurve::models.
  std::size_t model = 0;
};

// One falling curve, straight on log-log axes between its points.
class DesignCurve {
 public:
  // From stored points. Throws DataError unless there are two or more, and they fall.
  explicit DesignCurve(std::vector<DesignPoint> points);

  // NaN past the last point, where the data cannot tell. Before the first, that point's stress.
  double strength(double cycles) const;
  // NaN above the first point. Below the last, that point's life: no stress counts as harmless.
  double life(double stress) const;
  // The sum of cycles / life over the blocks. Throws DataError for a stress above the curve.
  double miner_sum(const std::vector<double>& stress, const std::vector<double>& cycles) const;

  const std::vector<DesignPoint>& points() const { return points_; }
  // Those that it allows for. The first fits best, so its estimates belong beside the curve.
  const std::vector<DesignModel>& models() const { return models_; }
  const std::vector<std::string>& doubts() const { return doubts_; }
  // The simulated tests for each model, or 0 where likelihood bounds stand in.
  int replicates() const { return replicates_; }

 private:
  friend DesignCurve design_curve(const std::vector<Fit>& fits, const DesignOptions& options);

  std::vector<DesignPoint> points_;
  std::vector<DesignModel> models_;
  std::vector<std::string> doubts_;
  int replicates_ = 0;
};

// Where the data cannot give a design curve, these throw FitError, which says what would help.
DesignCurve design_curve(const Data& data, const DesignOptions& options = {});
// Among fits of one data set, such as those of `compare`.
DesignCurve design_curve(const std::vector<Fit>& fits, const DesignOptions& options = {});
// This model is assumed.
DesignCurve design_curve(const Fit& fit, const DesignOptions& options = {});

}  // namespace runout
