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
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "likelihood/sample.hpp"
#include "math/linear.hpp"
#include "math/random.hpp"
#include "optimize/problem.hpp"
#include "runout/names.hpp"

namespace runout::detail {

class Model;

inline constexpr int kLineSize = 3;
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
  Vector (*embed)(const Vector&);
  Vector (*project)(const Vector&);
  // The full model's traditional parameters, from the limit's.
  Duals (*parameters)(const Duals&);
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
};

// The values that a parameter can take.
struct ParameterRange {
  double lowest = -kInfinity, highest = kInfinity;
};

// The two distributions of a model with a random fatigue limit.
struct Scatters {
  Distribution life, limit;
};

struct Description {
  Relationship relationship;
  std::string_view name;
  std::vector<Parameter> parameters;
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
  // Whether every quantile of life falls as stress rises, so that each strength is unique.
  bool falls = true;
  // Whether the likelihood may be high on an edge for no reason but a spike. If not, an edge that
  // is clearly higher than every peak means that the best curve lies outside the domain.
  bool has_spikes = true;
  // The stresses with a failure that it takes to tell the curve.
  int levels = 2;
  // Set if the model is for these distributions alone.
  std::optional<Scatters> scatters;

  // The limiting case in which this parameter is zero, or null.
  const Border* zero_of(int parameter) const {
    for (const Border& border : borders) {
      if (border.is_limit && border.pins == parameter) return &border;
    }
    return nullptr;
  }
};

struct Residual {
  double z;
  double log_slope;  // log ∂z/∂u
};

class Model {
 public:
  explicit Model(Description description) : description_(std::move(description)) {}
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  const Description& description() const { return description_; }
  int size() const { return static_cast<int>(description_.parameters.size()); }

  virtual Box box(const Frame& frame) const = 0;

  // For the density of u. Add the sample's `loglik_offset` for that of cycles.
  virtual double loglik(const Sample& sample, Distribution distribution,
                        const Vector& theta) const = 0;
  virtual void loglik(const Sample& sample, Distribution distribution, const Vector& theta,
                      Expansion& out) const = 0;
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
  // It has the sign of the residual less z, but is smooth everywhere.
  virtual std::optional<Dual> overload(const Frame&, const Vector& /*theta*/, double /*s*/,
                                       double /*u*/, double /*z*/) const {
    return std::nullopt;
  }

  // For a model with a second random variable, whose quantiles are dear: the u at which a specimen
  // fails, given the first, z, and drawing the second.
  virtual std::optional<double> draw_life(const Frame&, const Vector& /*theta*/, double /*s*/,
                                          double /*z*/, RandomStream&) const {
    return std::nullopt;
  }

  // For a parameter that the box confines, other than by its sign.
  virtual ParameterRange range(const Frame&, int /*parameter*/) const { return {}; }

  // The traditional parameters, in the user's units.
  virtual Duals parameters(const Frame& frame, const Duals& theta) const = 0;
  virtual Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const = 0;
  virtual Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const = 0;

 private:
  Description description_;
};

struct ShapeRange {
  double lower, upper, stride;
};

// The box for the line's three coordinates, followed by the given shapes.
Box make_box(bool falls, std::initializer_list<ShapeRange> shapes);

// The line of `theta`, followed by the given shape coordinates.
Vector with_shape(const Vector& theta, const Vector& shape);
inline Vector with_shape(const Vector& theta, std::initializer_list<double> shape) {
  return with_shape(theta, vector_of(shape));
}
inline Vector line_of(const Vector& theta) { return theta.head(kLineSize); }

}  // namespace runout::detail
