// The maxima that jumps, plateaus and ridges hide from a model's own starts.
#pragma once

#include "estimation/estimate.hpp"

namespace runout::detail {

// The search of one model, as it is seen by whatever offers it starts.
class Explorer {
 public:
  virtual const Likelihood& likelihood() const = 0;
  // The estimate of the model's straight line.
  virtual const Vector& line() const = 0;
  // What it has found so far, off the model's limits, and the highest peak on those.
  virtual const Findings& findings() const = 0;
  virtual double best_limit() const = 0;

  virtual void climb_from(const Vector& start) = 0;
  // Takes a maximum that needs no more climbing.
  virtual void keep(const Run& run) = 0;

  double height() const { return std::max(findings().height(), best_limit()); }

 protected:
  ~Explorer() = default;
};

// Does nothing for a smooth likelihood.
void follow_leads(Explorer& explorer);

}  // namespace runout::detail
