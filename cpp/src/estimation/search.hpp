// The search for the maximum likelihood estimate, among competing maxima and limiting cases.
#pragma once

#include <list>

#include "estimation/estimate.hpp"

namespace runout::detail {

// Searches one sample with one distribution. It remembers each model it has explored, so that
// relationships with a limit in common share the work. It allocates only for more models than it
// has held before.
class Search {
 public:
  explicit Search(const Setting& setting, Checks checks = Checks::finite_differences)
      : setting_(setting), checks_(checks) {}

  Estimate estimate(const Model& model, const Holds& holds = {});

  // The same, for a sample like one in which these peaks were found: it climbs from them alone.
  // Returns false if what it finds casts doubt on that. Either way, the search has forgotten all.
  bool follow(const Model& model, const Peaks& guide, Estimate& result);

  // Whether it does so on the straight line that the model bends. Needs a failure.
  bool life_rises(const Model& model) { return setting_.sample->levels > 1 && line(model)[0] < 0; }

  void reserve(std::size_t models) { explored_.resize(models); }
  // Forgets all, once the sample has changed. Unless `theta` is empty, it is one more start for
  // that model.
  void restart(const Model& model, const Vector& theta) {
    for (Explored& each : explored_) each.model = nullptr;
    evaluations_ = 0;
    followed_ = nullptr;
    hinted_ = theta.size() == 0 ? nullptr : &model;
    hint_ = theta;
  }

 private:
  class Exploration;
  struct Explored {
    Explored() {}  // Or a new one would be zeroed throughout.
    const Model* model = nullptr;
    Findings findings;  // Off the model's limits.
  };

  // The estimate of the model's straight line or, where there is none, the least-squares line.
  Vector line(const Model& model);
  Findings& explore(const Model& model);
  void climb(const Model& model, const Likelihood& likelihood, const Vector& start,
             Findings& findings);
  void climb_from_guide(const Model& model, const Likelihood& likelihood, Findings& findings);
  Findings with_limits(const Model& model);
  Findings explore_holding(const Model& model, const Holds& holds);
  Estimate estimate_from_start(const Model& model, const Holds& holds);

  Setting setting_;
  Checks checks_;
  std::list<Explored> explored_;  // Those in use come first.
  int evaluations_ = 0;
  const Model* hinted_ = nullptr;
  Vector hint_;
  // While it follows: the model, and the peaks.
  const Model* followed_ = nullptr;
  const Peaks* guide_ = nullptr;
};

}  // namespace runout::detail
