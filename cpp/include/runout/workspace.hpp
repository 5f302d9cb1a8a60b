// Refitting after each specimen, in a control loop.
#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <string_view>

#include "runout/fit.hpp"
#include "runout/planning.hpp"

// <windows.h> makes it a macro.
#pragma push_macro("max")
#undef max

namespace runout {

struct WorkspaceOptions {
  FitOptions fit = {};
  // A refit that needs more passes over the data than this ends as Status::not_converged.
  int max_evaluations = std::numeric_limits<int>::max();
};

// Room for some specimens and the fit of one model to them. Only the constructor, `to_fit` and
// exceptions allocate. Give each thread its own. One that was moved from can only be assigned to.
class Workspace {
 public:
  explicit Workspace(std::size_t capacity, Relationship relationship = Relationship::basquin,
                     Distribution distribution = Distribution::lognormal,
                     const WorkspaceOptions& options = {});
  Workspace(std::size_t capacity, const CustomRelationship& relationship,
            Distribution distribution = Distribution::lognormal,
            const WorkspaceOptions& options = {});
  Workspace(Workspace&&) noexcept;
  Workspace& operator=(Workspace&&) noexcept;
  ~Workspace();

  // Throws DataError for a bad value and std::length_error when full, and then changes nothing.
  void add(double stress, double cycles, bool failed, double weight = 1.0);
  // The same for a failure that lies after `intact_at`, which may be 0, and by `cycles`.
  void add_inspected(double stress, double intact_at, double cycles, double weight = 1.0);
  // Forgets the specimens and the estimate.
  void clear();
  std::size_t size() const;
  std::size_t capacity() const;

  // Fits the specimens so far, from the last estimate if there is one.
  Status refit();

  // These tell of the last refit, and mean what they do on a Fit.
  Status status() const;
  bool has_estimate() const;
  int evaluations() const;
  double loglik() const;
  double parameter(std::string_view name) const;
  double life(double stress, double p = 0.5) const;
  double strength(double cycles, double p = 0.5) const;
  double cdf(double stress, double cycles) const;
  // As runout::next_stress, for one specimen.
  double next_stress(const Goal& goal) const;

  // A copy of the last refit, for its message, standard errors and bounds.
  Fit to_fit() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace runout

#pragma pop_macro("max")
