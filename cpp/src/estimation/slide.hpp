// Where effects put the specimens, on the axis along which they slide past a knee or a limit.
#pragma once

#include "effects/with_effects.hpp"
#include "estimation/objectives.hpp"

namespace runout::detail {

// A specimen's s or u in the sample, its cell, and its place once the effects have moved it.
struct Slid {
  double own = kNaN;
  std::size_t cell = 0;
  double at = kNaN;

  bool exists() const { return !std::isnan(at); }
};

class Slide {
 public:
  static bool occurs_in(const Model& model) {
    return model.description().effects > 0 && static_cast<const WithEffects&>(model).slides();
  }

  Slide(const Model& model, const Sample& sample)
      : model_(static_cast<const WithEffects&>(model)),
        sample_(sample),
        frame_(sample.frame.at(nullptr)) {}
  explicit Slide(const Likelihood& likelihood) : Slide(likelihood.model(), likelihood.sample()) {}

  const Sample& sample() const { return sample_; }
  int size() const { return model_.size(); }
  bool is_of_life() const { return model_.slides() == Acts::life; }
  double span() const { return frame_.span; }
  // A place is the specimen's own, less the product of these with θ.
  Vector slopes(std::size_t cell) const {
    return model_.slide_slopes(frame_, model_.coding().x(cell));
  }
  // The shift of the condition that the sample's frame is for.
  double shift_of_frame(const Vector& theta) const {
    return model_.slide_slopes(frame_, sample_.frame.condition->x.data()).dot(theta);
  }

  // Calls visit(Slid, its index in the group).
  template <class Visitor>
  void for_each(const Group& group, const Vector& theta, const Visitor& visit) const {
    const std::vector<double>& places = is_of_life() ? group.u : group.s;
    for (std::size_t cell = 0; cell < model_.coding().cells(); ++cell) {
      if (group.starts[cell] == group.starts[cell + 1]) continue;
      const double shift = slopes(cell).dot(theta);
      for (std::size_t i = group.starts[cell]; i < group.starts[cell + 1]; ++i)
        visit(Slid{places[i], cell, places[i] - shift}, i);
    }
  }

  // Calls visit(Slid) with the highest of each cell, among those at or below `end`.
  template <class Visitor>
  void for_each_last(const Group& group, const Vector& theta, double end,
                     const Visitor& visit) const {
    Slid last;
    for_each(group, theta, [&](const Slid& each, std::size_t) {
      if (!(each.at <= end)) return;
      if (last.exists() && last.cell != each.cell) visit(last);
      if (last.cell != each.cell || !(each.at <= last.at)) last = each;
    });
    if (last.exists()) visit(last);
  }

  // The specimen farthest in a direction, 1 or -1, among those that fall short of `end`.
  Slid farthest(const Group& group, const Vector& theta, double direction,
                double end = kNaN) const {
    Slid result;
    for_each(group, theta, [&](const Slid& each, std::size_t) {
      if (!(direction * (each.at - end) >= 0) && !(direction * (each.at - result.at) <= 0))
        result = each;
    });
    return result;
  }

 private:
  const WithEffects& model_;
  const Sample& sample_;
  Frame frame_;
};

inline const Likelihood& likelihood_of(const Problem& problem) {
  return static_cast<const Likelihood&>(*problem.objective);
}

}  // namespace runout::detail
