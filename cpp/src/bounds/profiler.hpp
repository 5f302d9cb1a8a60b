// The profile likelihood: the highest log-likelihood with some quantities held.
#pragma once

#include <initializer_list>

#include "bounds/quantity.hpp"
#include "estimation/starts.hpp"

namespace runout::detail {

using Held = std::initializer_list<const Quantity*>;

// It always ranges over the full model, limits and edges of the domain included.
class Profiler {
 public:
  struct Seed {
    Vector theta;
    double loglik;
    // A maximum; a place to start from; or a point near the rim of the confidence region, which is
    // worth a run only if it lies beyond the level that a quantity is held at.
    enum Kind { peak, start, probe } kind;
  };

  // The peaks and the edge; a start off each limit; each shape of the grid, and the peak that it
  // leads to; and two rings of probes.
  static constexpr int kProbes = 12;
  using Seeds =
      ShortList<Seed, kMostPeaks + 1 + kMostLimits + (2 * kMostGridShapes) + (2 * kProbes)>;

  Profiler(const Model& model, const Setting& setting, const Holds& holds,
           const Findings& findings);

  // Adds seeds all over the model's shapes, to suit bounds at about this signed root.
  void spread_seeds(double root);
  // Adds a point that meets the holds, to count as a peak, if there is room.
  void add_seed(const Vector& theta) {
    static_cast<void>(seeds_.try_push({theta, likelihood_.value(theta), Seed::peak}));
  }

  const Model& model() const { return model_; }
  const Problem& problem() const { return problem_; }
  const Box& box() const { return likelihood_.box(); }
  double maximum() const { return seeds_[0].loglik; }
  // The estimate comes first.
  const Seeds& seeds() const { return seeds_; }

  // The nearest local maximum to `start`. `nearby` is the Hessian near there, or empty.
  // Both searches stop at any point whose log-likelihood is above `enough`.
  Run from(Held held, const Vector& start, const Eigen::MatrixXd& nearby = {},
           double enough = kInfinity) const;
  // The highest of `run` and the runs from those seeds that might beat it.
  Run best_of_seeds(Held held, Run run, double enough = kInfinity) const;

  bool is_on_kink(const Vector& theta) const {
    return likelihood_.kink_near(theta).holds(theta, 1e-6);
  }

  // The nearest point to `theta` that is just off every face of its shapes.
  Vector off_faces(const Vector& theta) const;
  // `theta`, or if the constraint has no derivatives there, a point nearby at which it has.
  Vector regular_point(const Quantity& quantity, const Vector& theta) const;
  // The large-sample standard error of a quantity's level, were `theta` the estimate.
  double standard_error(const Quantity& quantity, const Vector& theta) const;

 private:
  Matrix axes_at(const Vector& theta) const;
  bool may_beat(const Seed& seed, const Run& run, const Quantity& quantity,
                bool estimate_is_short) const;
  void add_probes(double root);
  void add_start_off(const Face& face, double root);

  const Model& model_;

  Likelihood likelihood_;
  Problem problem_;
  Seeds seeds_;
};

}  // namespace runout::detail
