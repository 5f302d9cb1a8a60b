// A caller's own curve: log N = f(S) + σ ε, or log S = f(N) + σ ε.
//
// Finite differences are taken of each specimen's residual, and the distribution's exact
// derivatives are chained to them. Differences of the whole likelihood would lose its weakest
// direction to rounding, since parameters in the user's units are often nearly collinear.
#include "runout/custom.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "likelihood/model.hpp"
#include "math/distributions.hpp"
#include "optimize/differences.hpp"

namespace runout {
namespace detail {
namespace {

enum class Response { life, strength };

// With less scatter than this, differences of the residuals are mostly rounding error.
constexpr double kLeastSigma = 1e-6;

// Calls visit(failed, s, u, weight).
template <class Visitor>
void for_each_specimen(const Sample& sample, const Visitor& visit) {
  for (const Group* group : {&sample.failures, &sample.runouts}) {
    for (std::size_t i = 0; i < group->size; ++i)
      visit(group == &sample.failures, group->s[i], group->u[i], group->weight[i]);
  }
}

// The Description points into this.
struct Definition {
  Response response;
  std::string name;
  std::vector<CustomParameter> given;
  CustomRelationship::Curve curve;
  std::vector<std::string> usps;
};

class Custom final : private Definition, public Model {
 public:
  explicit Custom(Definition definition) : Definition(std::move(definition)) {
    Description& d = describe(Relationship::custom, name);
    for (const CustomParameter& each : given)
      d.parameters.push_back({each.name, each.positive, &each == &given.back()});
    d.usps.assign(usps.begin(), usps.end());
    d.falls = response == Response::strength;
    d.has_line = false;
  }

  Box box(const Frame&) const override {
    Box box{Vector(size()), Vector(size()), Vector(size())};
    for (int i = 0; i < size(); ++i) {
      box.upper[i] = is_log(i) ? 690.0 : 1e300;
      box.lower[i] = i == last() ? log(kLeastSigma) : -box.upper[i];
      box.stride[i] = is_log(i) ? 1.0 : kInfinity;
    }
    return box;
  }

  double loglik(const Sample& sample, Distribution distribution,
                const Vector& theta) const override {
    double total = 0.0;
    for_each_specimen(sample, [&](bool failed, double s, double u, double weight) {
      const double residual = z_at(sample.frame, theta, s, u);
      if (!failed && residual == -kInfinity) return;
      total += std::isfinite(residual)
                   ? weight * first_lane(terms_at(distribution, failed, residual).value)
                   : kNaN;
      if (failed) total += weight * log_slope(sample.frame, theta, u);
    });
    return total;
  }

  void loglik(const Sample& sample, Distribution distribution, const Vector& theta,
              Expansion& out) const override {
    const Frame& frame = sample.frame;
    out = {loglik(sample, distribution, theta), Vector::Zero(size()), Matrix::Zero(size(), size())};
    if (!std::isfinite(out.value)) return;
    Expansion part;
    const auto add = [&](double first, double second) {
      out.gradient += first * part.gradient;
      out.hessian +=
          (first * part.hessian) + (second * part.gradient.lazyProduct(part.gradient.transpose()));
    };
    for_each_specimen(sample, [&](bool failed, double s, double u, double weight) {
      // Survival is certain here, and a step may cross to where the curve is infinite.
      if (!failed && z_at(frame, theta, s, u) < -1e3) return;
      residual(frame, theta, s, u, part);
      const Terms terms = terms_at(distribution, failed, part.value);
      add(weight * first_lane(terms.first), weight * first_lane(terms.second));
      if (!failed) return;
      if (response == Response::life) {
        out.gradient[last()] -= weight;
      } else {
        Differenced([&](const Vector& x) { return log_slope(frame, x, u); }, box(frame))
            .expand(theta, part);
        add(weight, 0.0);
      }
    });
  }

  Residual residual(const Frame& frame, const Vector& theta, double s, double u) const override {
    return {z_at(frame, theta, s, u), log_slope(frame, theta, u)};
  }

  void residual(const Frame& frame, const Vector& theta, double s, double u,
                Expansion& out) const override {
    Differenced([&](const Vector& x) { return z_at(frame, x, s, u); }, box(frame))
        .expand(theta, out);
  }

  Duals parameters(const Frame&, const Duals& theta) const override {
    Duals result = theta;
    for (int i = 0; i < size(); ++i) result[i] = parameter(i, theta[i]);
    return result;
  }

  // The USPs are the parameters, or the logarithms of those that are positive.
  Duals to_usp(const Frame&, Distribution, const Duals& theta) const override {
    Duals usp = theta;
    for (int i = 0; i < size(); ++i) usp[i] = theta[i] * unit(i);
    return usp;
  }

  Duals from_usp(const Frame&, Distribution, const Duals& usp) const override {
    Duals theta = usp;
    for (int i = 0; i < size(); ++i) theta[i] = usp[i] / unit(i);
    return theta;
  }

  // The caller's starting values, with enough scatter to reach every specimen.
  Vector start(const Sample& sample) const override {
    Vector theta = Vector::Zero(size());
    for (int i = 0; i < last(); ++i)
      theta[i] = is_log(i) ? log(given[i].start) : given[i].start / unit(i);
    double farthest = 1e3 * kLeastSigma;
    for_each_specimen(sample, [&](bool failed, double s, double u, double) {
      const double miss = z_at(sample.frame, theta, s, u);
      farthest = std::max(farthest, failed ? abs(miss) : miss);
    });
    theta[last()] = log(0.5 * farthest);
    return theta;
  }

 private:
  int last() const { return size() - 1; }
  bool is_log(int i) const { return given[i].positive; }
  double unit(int i) const { return is_log(i) || given[i].start == 0 ? 1.0 : abs(given[i].start); }

  template <class X>
  X parameter(int i, const X& coordinate) const {
    return is_log(i) ? X(exp(coordinate)) : X(coordinate * unit(i));
  }

  double height(const Vector& theta, double x) const {
    std::array<double, kJetSize> values{};
    for (int i = 0; i < last(); ++i) values[i] = parameter(i, theta[i]);
    return curve(x, values.data());
  }

  double z_at(const Frame& frame, const Vector& theta, double s, double u) const {
    const double miss = response == Response::life
                            ? frame.log_n_high + (u * frame.range) - height(theta, frame.stress(s))
                            : frame.log_s_low + (s * frame.span) - height(theta, frame.cycles(u));
    return miss * exp(-theta[last()]);
  }

  // A strength curve's slope in log N is a central difference of fourth order, whose long step
  // leaves it smooth enough to be differenced again.
  double log_slope(const Frame& frame, const Vector& theta, double u) const {
    if (response == Response::life) return log(frame.range) - theta[last()];
    constexpr double kStep = 5e-3;
    const auto fall = [&](double step) {
      return height(theta, frame.cycles(u) * exp(-step)) -
             height(theta, frame.cycles(u) * exp(step));
    };
    const double slope = ((8.0 * fall(kStep)) - fall(2.0 * kStep)) / (12.0 * kStep);
    return log(frame.range * slope) - theta[last()];
  }
};

std::shared_ptr<const Model> make_custom(Response response, std::string name,
                                         std::vector<CustomParameter> given,
                                         CustomRelationship::Curve curve) {
  const auto require = [&](bool holds, const std::string& remedy) {
    if (!holds) throw std::invalid_argument("Cannot define '" + name + "': " + remedy + ".");
  };
  require(!name.empty(), "give the relationship a name");
  require(static_cast<bool>(curve), "give a function for its curve");
  require(!given.empty() && given.size() < kJetSize, "give 1 to " + std::to_string(kJetSize - 1) +
                                                         " parameters, not " +
                                                         std::to_string(given.size()));
  given.push_back({"sigma", 1.0, true});
  std::vector<std::string> usps;
  for (const CustomParameter& each : given) {
    const auto same = [&](const CustomParameter& other) { return other.name == each.name; };
    require(!each.name.empty() && std::count_if(given.begin(), given.end(), same) == 1,
            "give each parameter a name of its own, and leave out sigma, which a fit adds");
    require(std::isfinite(each.start) && (each.start > 0 || !each.positive),
            "start " + each.name + " at a finite number" + (each.positive ? " above zero" : ""));
    usps.push_back(each.positive ? "log_" + each.name : each.name);
  }
  return std::make_shared<const Custom>(
      Definition{response, std::move(name), std::move(given), std::move(curve), std::move(usps)});
}

}  // namespace
}  // namespace detail

CustomRelationship::CustomRelationship(std::shared_ptr<const detail::Model> model)
    : model_(std::move(model)) {}

CustomRelationship CustomRelationship::for_life(std::string name,
                                                std::vector<CustomParameter> parameters,
                                                Curve log_life) {
  return CustomRelationship(detail::make_custom(detail::Response::life, std::move(name),
                                                std::move(parameters), std::move(log_life)));
}

CustomRelationship CustomRelationship::for_strength(std::string name,
                                                    std::vector<CustomParameter> parameters,
                                                    Curve log_strength) {
  return CustomRelationship(detail::make_custom(detail::Response::strength, std::move(name),
                                                std::move(parameters), std::move(log_strength)));
}

}  // namespace runout
