// What lies behind the public Data and Fit.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "effects/coding.hpp"
#include "estimation/estimate.hpp"
#include "likelihood/curve.hpp"
#include "relationships/catalogue.hpp"
#include "runout/fit.hpp"

namespace runout::detail {

struct DataState {
  std::vector<double> stress, cycles, weight;
  std::vector<std::uint8_t> failed;
  Sample sample;
  std::vector<Covariate> covariates;
  // Empty without inspections. It equals the cycles of a runout or a known life.
  std::vector<double> intact_at;

  Columns columns() const {
    Columns all{stress.data(), cycles.data(), failed.data(), weight.data(), stress.size()};
    if (!intact_at.empty()) all.intact_at = intact_at.data();
    return all;
  }
};

// The data of a fit with effects, as seen from the condition that it predicts for.
struct View {
  std::shared_ptr<const Coding> coding;
  Conditions given;
  // The sample's frame points to it. Without one, the fit cannot predict.
  std::optional<Condition> condition;
  Sample sample;
  // Its extents are those of the specimens, once the estimate has brought them to the condition.
  Frame tested;
  // How the condition lies outside the tested ones, if it does.
  std::string untested;

  View() = default;
  View(const View&) = delete;
  View& operator=(const View&) = delete;
};

struct FitState {
  Data data;
  const Model* model;
  Setting setting;  // Its sample is that of `data`, or of `view`.
  Holds holds;
  Estimate estimate;
  bool life_rises = false;
  // Keeps alive a custom model, or one with effects.
  std::shared_ptr<const Model> owner = nullptr;
  // Null without effects.
  std::shared_ptr<const View> view = nullptr;

  const Frame& frame() const { return setting.sample->frame; }
  // Whether a point, in the frame's coordinates, lies outside the tests.
  bool is_extrapolated(double s, double u) const;
  // These throw DataError: if it has yet to be given a condition; and for a stress whose mean is
  // beyond the ultimate strength there.
  void require_condition() const;
  void require_bearable(double stress) const;
  // The model whose coordinates the estimate is in: the fit's own, or its limit.
  const Model& holder() const { return estimate.best().holder(*model); }
  // The fit's model, without its effects.
  const Model& plain_model() const;
  // These throw FitError without an estimate.
  void require_estimate() const;
  Curve curve() const;
  // Of a group of its sample.
  std::vector<double> residuals(const Group& group) const;
  // The model's traditional parameters, and their derivatives in the holder's coordinates.
  Vector parameters() const;
  Matrix parameter_jacobian() const;

  Vector usp_at(const Vector& theta) const {
    return values(model->to_usp(frame(), setting.distribution, variables(theta)));
  }
};

struct Access {
  static const DataState& of(const Data& data) { return *data.state_; }
  static const FitState& of(const Fit& fit) { return *fit.state_; }
  static const auto& of(const CustomRelationship& custom) { return custom.model_; }
  // For the classes whose headers this one does not need.
  template <class Density>
  static const auto& state_of(const Density& density) {
    return *density.state_;
  }
  template <class Simulation>
  static const Fit& fit_of(const Simulation& simulation) {
    return simulation.fit_;
  }
  template <class Simulation>
  static const auto& simulator_of(const Simulation& simulation) {
    return *simulation.simulator_;
  }
  static Fit make_fit(FitState state) {
    return Fit(std::make_shared<const FitState>(std::move(state)));
  }
};

// These throw for an unknown name, or a value that cannot be held.
int parameter_index(const Model& model, std::string_view name);
Holds holds_of(const Model& model, const Frame& frame, const std::map<std::string, double>& fixed);

std::vector<std::string_view> names_of(const Model& model);

// Throw DataError, naming `what`.
void require_positive(const char* what, double value);
// NaN passes, and stands for a life that is known. `place` follows the name in a message.
void require_intact_by(const std::string& place, double intact_at, double cycles);
void require_fraction(const char* what, double value);

inline std::vector<double> to_std(const Vector& v) { return {v.data(), v.data() + v.size()}; }

inline Table to_table(const Matrix& m) {
  Table table;
  for (int i = 0; i < m.rows(); ++i) table.push_back(to_std(m.row(i)));
  return table;
}

}  // namespace runout::detail
