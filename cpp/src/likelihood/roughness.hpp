// What inference needs of a likelihood that has jumps or plateaus, where Newton's method alone is
// lost. It concerns only the shapes, so it serves a model that wraps the curve too.
#pragma once

#include <functional>
#include <string>

#include "likelihood/sample.hpp"
#include "optimize/newton.hpp"

namespace runout::detail {

// A set of traditional parameters, with bit i for parameter i.
using Parameters = unsigned;

class Roughness {
 public:
  // In place of `maximise`, which it calls on smooth parts of `problem`. Under a constraint it
  // tries every part, wherever it starts.
  virtual Run climb(const Sample& sample, const Problem& problem, const Vector& start,
                    const NewtonOptions& options) const = 0;
  // Shows `visit` those maxima of single parts, above `floor`, that a search does not keep.
  virtual void survey(const Sample&, const Problem&, const Vector& /*start*/, double /*floor*/,
                      const std::function<void(const Run&)>& /*visit*/) const {}
  // Those of them that may be a better estimate than a climb's, which may have ended on an edge.
  virtual void overlooked(const Sample& sample, const Problem& problem, const Vector& start,
                          double floor, bool /*ended_on_edge*/,
                          const std::function<void(const Run&)>& visit) const {
    survey(sample, problem, start, floor, visit);
  }

  // The shape at which the point (s, u) passes from one branch of the curve to the other.
  virtual Kink corner(double s, double u) const = 0;
  // Whether the fraction failed leaps at the stress s.
  virtual bool leaps_at(const Vector& /*theta*/, double /*s*/) const { return false; }

  // The parameters to which the usual theory gives no standard error.
  virtual Parameters without_error(const Vector& theta, Parameters held) const = 0;
  // What a fit's message must say of that, in sentences that each follow a space.
  virtual std::string remark(const Sample& sample, const Vector& theta, Parameters held) const = 0;

 protected:
  ~Roughness() = default;
};

}  // namespace runout::detail
