// The search for the maximum likelihood estimate, among competing maxima and limiting cases.
#pragma once

#include "estimation/estimate.hpp"

namespace runout::detail {

// Searches one sample with one distribution. It remembers each model it has explored, so that
// relationships with a limit in common share the work. It allocates nothing.
class Search {
 public:
  explicit Search(const Setting& setting, Checks checks = Checks::finite_differences)
      : setting_(setting), checks_(checks) {}

  Estimate estimate(const Model& model, const Holds& holds = {});

  // The Basquin estimate or, where there is none, the least-squares line. Needs a failure.
  Vector line();
  bool life_rises() { return setting_.sample->levels > 1 && line()[0] < 0; }

  // One more start for that model, unless `theta` is empty.
  void also_start_from(const Model& model, const Vector& theta) {
    hinted_ = theta.size() == 0 ? nullptr : &model;
    hint_ = theta;
  }

 private:
  struct Explored {
    const Model* model = nullptr;
    Findings findings;  // Off the model's limits.
  };

  Findings& explore(const Model& model);
  void climb(const Model& model, const Likelihood& likelihood, const Vector& start,
             Findings& findings);
  Findings with_limits(const Model& model);
  Findings explore_holding(const Model& model, const Holds& holds);

  Estimate estimate_custom(const Model& model, const Holds& holds);

  Setting setting_;
  Checks checks_;
  ShortList<Explored, 16> explored_;
  int evaluations_ = 0;
  const Model* hinted_ = nullptr;
  Vector hint_;
};

}  // namespace runout::detail
