// What inference needs to know of an S-N relationship.
//
// A relationship is a standardised residual z(s, u; θ): the fraction of specimens that have failed
// at stress s after u cycles is Φ(z). Its working coordinates θ begin with the three of
//
//   z = θ0 f(s) + θ1 + θ2 g(u),   f(0) = g(0) = 0,   f(1) = 1,   g(-1) = -1,
//
// in which the log-likelihood is concave. The rest give the shapes of f and g. Where a USP of Liu
// and Meeker (2024) runs to infinity to reach a limiting relationship, θ reaches it on a face of a
// box. So the optimiser lands on a limit exactly, and the gradient there says whether to stay.
//
// A curve has at most kJetSize coordinates. A model that wraps one may add effects after the line
// and the shapes, up to kMaxSize in all. An effect of zero does nothing.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "likelihood/facts.hpp"
#include "likelihood/sample.hpp"
#include "math/duals.hpp"
#include "optimize/problem.hpp"

namespace runout::detail {

class Model;
class Roughness;

inline constexpr int kLineSize = 3;
inline constexpr int kMostShapes = kJetSize - kLineSize;
// Each is a face of the box of a curve.
inline constexpr int kMostLimits = 2 * kJetSize;
// The smallest θ0 of a curve that must fall. There the tested stresses move z by a twentieth.
inline constexpr double kLeastGain = 0.05;

// A face of the box of working coordinates.
struct Face {
  enum Side { lower, upper };
  int coordinate;
  Side side;

  double bound(const Box& box) const { return (side == lower ? box.lower : box.upper)[coordinate]; }
  bool is_near(const Box& box, const Vector& theta) const {
    return abs(theta[coordinate] - bound(box)) < 2e-6 * box.scale(theta, coordinate);
  }
  bool holds(const Box& box, const Vector& theta) const {
    return side == lower ? theta[coordinate] <= box.lower[coordinate]
                         : theta[coordinate] >= box.upper[coordinate];
  }
};

// A face on which the model is a simpler relationship.
struct Limit {
  const Model* model;
  Face face;
  // From the limit's working coordinates to the full model's, and back.
  std::function<Vector(const Vector&)> embed, project;
  // The full model's traditional parameters, from the limit's.
  std::function<Duals(const Duals&)> parameters;
  // The USPs that make no difference on this face, with bit i for USP i.
  unsigned idle_usps = 0;
};

// A face on which the model is no other relationship.
struct Border {
  Face face;
  // What happens to the curve there, to complete the sentence "The likelihood is highest as ...".
  std::string_view meaning;
  // If an estimate may lie on the face, the parameter that it pins. Otherwise the face is the edge
  // of the model's domain, where the likelihood may grow without bound.
  int pins = -1;
  // That parameter is zero there, and the model with it fixed at zero counts as a limiting case.
  bool is_limit = false;
};

struct Parameter {
  std::string_view name;
  bool positive = false;
  // It tells of the scatter alone, so holding it says nothing of the curve.
  bool is_scatter = false;
};
inline constexpr Parameter kSigma{"sigma", true, true};

// The values that a parameter can take.
struct ParameterRange {
  double lowest = -kInfinity, highest = kInfinity;
};

// The two distributions of a model with a random fatigue limit.
struct Scatters {
  Distribution life, limit;
};

// A specimen's own fatigue limit and its life, in units of log(stress / S_Low). The log limit is
// mu + sigma η, and the log of the stress's excess over it is offset - fall u + tau z.
struct RandomLimit {
  Distribution distribution;
  double mu, sigma, offset, fall, tau;
  // The limit only cuts off the line: what falls with u is the whole stress, not its excess.
  bool is_cut_off = false;

  // The u at which it fails.
  double life(double log_stress, double z, double eta) const {
    const double log_share = mu + (sigma * eta) - log_stress;
    if (log_share >= 0) return kInfinity;
    return (offset + (tau * z) - log_stress - (is_cut_off ? 0.0 : log(-expm1(log_share)))) / fall;
  }
};

struct Description : Facts {
  ShortList<Parameter, kMaxSize> parameters;
  std::vector<std::string_view> usps;
  // For each shape coordinate, the USP that it mostly moves.
  std::vector<int> shape_usps;
  // Simplest first.
  std::vector<Limit> limits;
  std::vector<Border> borders;
  // Values of the shape coordinates to search from. One on an edge makes the search visit it.
  std::vector<Vector> shapes;
  // More, for when those leave no peak that stands clear of the limits and the faces.
  std::vector<Vector> further_shapes;
  // More again, for a large test that gains little over the limits. There a sharp corner that
  // suits a few outliers can be much higher.
  std::vector<Vector> sharp_shapes;
  // And for a large test that gains very much.
  std::vector<Vector> far_shapes;
  // Whether every quantile of life falls as stress rises, so that each strength is unique.
  bool falls = true;
  // Whether the likelihood may be high on an edge for no reason but a spike. If not, an edge that
  // is clearly higher than every peak means that the best curve lies outside the domain.
  bool has_spikes = true;
  // The stresses with a failure that it takes to tell the curve.
  int levels = 2;
  // Whether θ begins with the line. If not, it is the parameters and then log σ, and the search
  // climbs from the model's own starts.
  bool has_line = true;
  // Whether the log-likelihood is concave in all of θ, and so has one maximum.
  bool is_concave = false;
  // Whether θ0 s, or θ2 u, enters only in its sum with θ1, so that a shift in it is one in θ1. With
  // a line, the first alone makes a model of strength.
  bool linear_in_stress = false, linear_in_life = false;
  // How many coordinates follow the shapes, and the straight line that has the same ones.
  int effects = 0;
  const Model* straight = nullptr;
  // Set if the model is for these distributions alone.
  std::optional<Scatters> scatters;
  // Or for this one, which serves both for life and for the limit.
  std::optional<Distribution> distribution;
  // Set if the likelihood has jumps or plateaus.
  const Roughness* rough = nullptr;
  // Effects on life move its jumps, which no climb follows.
  bool has_moving_jumps = false;

  // The limiting case in which this parameter is zero, or null.
  const Border* zero_of(int parameter) const {
    for (const Border& border : borders) {
      if (border.is_limit && border.pins == parameter) return &border;
    }
    return nullptr;
  }
};

// Where among the tests a typed curve is no S-N curve: in stress for a life, and else in cycles.
struct Flaw {
  enum Kind { none, undefined, rises };
  Kind kind = none;
  double from = kNaN, to = kNaN;
};

struct Residual {
  double z;
  double log_slope;  // log ∂z/∂u
};

class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  const Description& description() const { return description_; }
  int size() const { return static_cast<int>(description_.parameters.size()); }

  int shapes() const { return size() - kLineSize - description_.effects; }
  bool is_straight() const { return description_.has_line && shapes() == 0; }
  Vector shape_of(const Vector& theta) const { return theta.segment(kLineSize, shapes()); }
  // The line of `theta` and its effects, if it has any, with the given shape.
  Vector reshaped(const Vector& theta, const Vector& shape) const;

  virtual Box box(const Frame& frame) const = 0;
  // From the data. A model with a line needs none, but may add one to its shapes.
  virtual Vector start(const Sample&) const { return {}; }
  // More, until one is empty. With a line, each is tried if it is promising. With none, they are
  // for when `start` leads to no maximum, and the first has the caller's own values.
  virtual Vector other_start(const Sample&, int /*attempt*/) const { return {}; }
  // The same model in coordinates that suit these tests, if its own are too nearly collinear.
  virtual std::shared_ptr<const Model> decorrelated(const Frame&) const { return nullptr; }
  virtual Flaw flaw(const Sample&, const Vector& /*theta*/) const { return {}; }

  // For the density of u. Add the sample's `loglik_offset` for that of cycles.
  double loglik(const Sample& sample, Distribution distribution, const Vector& theta) const {
    return sample.is_inspected() ? inspected_loglik(sample, distribution, theta, nullptr)
                                 : exact_loglik(sample, distribution, theta);
  }
  void loglik(const Sample& sample, Distribution distribution, const Vector& theta,
              Expansion& out) const {
    if (!sample.is_inspected()) return exact_loglik(sample, distribution, theta, out);
    inspected_loglik(sample, distribution, theta, &out);
  }
  virtual Kink kink_near(const Sample&, const Vector& /*theta*/) const { return {}; }
  // Those that may each have a maximum of their own.
  virtual ShortList<Kink, 3> sharpest_kinks(const Sample&) const { return {}; }

  virtual Residual residual(const Frame& frame, const Vector& theta, double s, double u) const = 0;
  // For a model whose slope costs as much as z.
  virtual double z(const Frame& frame, const Vector& theta, double s, double u) const {
    return residual(frame, theta, s, u).z;
  }
  // z, with its derivatives in θ.
  virtual void residual(const Frame& frame, const Vector& theta, double s, double u,
                        Expansion& out) const = 0;

  // For a model whose z is infinite somewhere: how far the point (s, u) lies beyond the z curve.
  // It has the sign of the residual less z, but is smooth everywhere. Others return false.
  virtual bool overload(const Frame&, const Vector& /*theta*/, double /*s*/, double /*u*/,
                        double /*z*/, Expansion& /*out*/) const {
    return false;
  }

  virtual std::optional<RandomLimit> random_limit(const Frame&, const Vector& /*theta*/) const {
    return std::nullopt;
  }

  // The coordinates of the same curve, with sigma multiplied by exp(c).
  virtual Duals widened(const Frame& frame, const Duals& theta, const Dual& c) const;

  // For a parameter that the box confines, other than by its sign.
  virtual ParameterRange range(const Frame&, int /*parameter*/) const { return {}; }

  // The traditional parameters, in the user's units, and the USPs. These are formulas, whose
  // values and Jacobians duals.hpp gives at any width.
  virtual Duals parameters(const Frame& frame, const Duals& theta) const = 0;
  virtual Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const = 0;
  virtual Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const = 0;

 protected:
  // Of runouts and known lives. It is never given an inspected failure, so it cannot ignore one.
  virtual double exact_loglik(const Sample& sample, Distribution distribution,
                              const Vector& theta) const = 0;
  virtual void exact_loglik(const Sample& sample, Distribution distribution, const Vector& theta,
                            Expansion& out) const = 0;
  // These write derivatives unless `out` is null. The first is of failures between inspections,
  // from z at their ends, and a model overrides it only to be quicker. The second is the sum of the
  // two.
  virtual double loglik_between(const Frame& frame, const Group& group, Distribution distribution,
                                const Vector& theta, Expansion* out) const;
  virtual double inspected_loglik(const Sample& sample, Distribution distribution,
                                  const Vector& theta, Expansion* out) const;

  // For the constructor to fill in.
  Description& describe(Relationship relationship, std::string_view name) {
    description_.relationship = relationship;
    description_.name = description_.short_name = name;
    return description_;
  }

 private:
  Description description_;
};

struct ShapeRange {
  double lower, upper, stride;
};

// The box for the line's three coordinates, followed by the given shapes.
Box make_box(bool falls, std::initializer_list<ShapeRange> shapes);

// For the limits of a curve: the line of `theta`, followed by the given shape coordinates.
Vector with_shape(const Vector& theta, std::initializer_list<double> shape);
inline Vector line_of(const Vector& theta) { return theta.head(kLineSize); }

}  // namespace runout::detail
