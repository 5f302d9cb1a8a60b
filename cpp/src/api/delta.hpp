// What Python's delta method needs of the core: maps, their Jacobians, and curves near an estimate.
// It includes no Eigen. All but `mapped` throw FitError without an estimate.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "simulation/full_summary.hpp"

namespace runout::detail {

// The estimate in its working coordinates, which at a limit are those of the limiting relationship.
struct Working {
  std::vector<double> theta, lower, upper;
  Table covariance;
  // The gradient of each fixed parameter.
  Table held;
};
Working working_of(const Fit& fit);

// The USPs, and the traditional parameters of the scaled data and of the data as given.
enum class Form : std::uint8_t { usp, scaled, unscaled };

// The Jacobian is in the working coordinates.
struct Mapped {
  std::vector<double> values;
  Table jacobian;
};
Mapped mapped(const Fit& fit, Form form);

// One curve of a model. With effects, it predicts for the condition of `fit`.
struct ModelPoint {
  FullSummary full;
  // The model, if it is not in the catalogue.
  std::shared_ptr<const Model> custom;
  // Only with effects.
  std::optional<Fit> fit;

  const std::vector<double>& parameters() const { return full.parameters; }
  // Those of the curve alone, in the condition.
  std::vector<double> plain_parameters() const;
  double life(double stress, double p) const;
  double strength(double cycles, double p) const;
  double cdf(double stress, double cycles) const;
  double pdf(double stress, double cycles) const;
};
ModelPoint point_of_summary(const Summary& summary, std::size_t size,
                            const std::optional<CustomRelationship>& custom);
ModelPoint point_at(const Fit& fit, const std::vector<double>& working);

// The arguments of a function's calls of `life`, `strength` and `cdf`, in that order.
using Asked = std::array<std::vector<std::pair<double, double>>, 3>;

// The likelihood interval on any smooth function of the curve. That should range over the whole
// line and be of modest size, as a logarithm is. It is NaN for a curve that has no value, and must
// be finite at the estimate.
Interval function_interval(const Fit& fit, const std::function<double(const ModelPoint&)>& level,
                           const Asked& asked, const IntervalOptions& options);

}  // namespace runout::detail
