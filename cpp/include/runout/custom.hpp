// A relationship of the caller's own: a curve with starting values.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace runout {

struct Summary;

namespace detail {
class Model;
struct Access;
}  // namespace detail

struct CustomParameter {
  std::string name;
  // Where the search begins. Its size also sets the steps of the finite differences.
  double start = 0.0;
  // The curve is only ever given values above zero.
  bool positive = false;
};

// A curve has one to five parameters, and a fit adds the scatter, "sigma", after them. The search
// climbs from the starting values to the nearest maximum. It is immutable, and cheap to copy.
class CustomRelationship {
 public:
  // It gets a stress or cycles, in the units of the data, and the parameters in order. It must be
  // smooth, and safe to call from as many threads as use it. NaN rules those parameters out.
  using Curve = std::function<double(double, const double*)>;

  // log N = log_life(S) + σ ε, in natural logarithms. It is +∞ at a stress that does no damage.
  static CustomRelationship for_life(std::string name, std::vector<CustomParameter> parameters,
                                     Curve log_life);
  // log S = log_strength(N) + σ ε. It must fall as the cycles rise.
  static CustomRelationship for_strength(std::string name, std::vector<CustomParameter> parameters,
                                         Curve log_strength);

  // From text, such as "A * (S - limit) ** b", which gives N itself from S, or S from N. The
  // derivatives are exact, and the starting values may be rough. A mistake throws
  // std::invalid_argument, with a message that points at it.
  static CustomRelationship life_formula(const std::string& name, std::string formula,
                                         std::vector<CustomParameter> parameters);
  static CustomRelationship strength_formula(const std::string& name, std::string formula,
                                             std::vector<CustomParameter> parameters);

  // Predictions from the summary of one of its fits, which as plain numbers cannot hold the curve.
  double life(const Summary& summary, double stress, double p = 0.5) const;
  double strength(const Summary& summary, double cycles, double p = 0.5) const;
  double cdf(const Summary& summary, double stress, double cycles) const;

 private:
  friend struct detail::Access;
  explicit CustomRelationship(std::shared_ptr<const detail::Model> model);
  std::shared_ptr<const detail::Model> model_;
};

}  // namespace runout
