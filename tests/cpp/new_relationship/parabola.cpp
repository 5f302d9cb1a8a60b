// A throw-away relationship: log N = a + b log S + c (log S)² + σ ε, with c >= 0.
//
// Its shape k, from 0 to 1, bends the line: f(s) = s + k s (1 - s).
#include "likelihood/residual_model.hpp"
#include "relationships/catalogue.hpp"

namespace runout::detail {
namespace {

struct Bow {
  static constexpr int kSize = 4;

  template <class Theta>
  static auto coefficients(const Frame&, const Theta& theta) {
    const auto& [stress_gain, offset, life_gain, k] = theta;
    return std::tuple(stress_gain, offset, life_gain, stress_gain * k);
  }

  template <class Coefficients, class T>
  static auto residual(const Frame&, const Coefficients& c, T s, T u) {
    const auto& [stress_gain, offset, life_gain, bend] = c;
    return std::pair((stress_gain * s) + (bend * (s * (1.0 - s))) + offset + (life_gain * u),
                     log(life_gain));
  }
};

class Parabola final : public ResidualModel<Bow> {
 public:
  Parabola() {
    Description& d = describe(Relationship::parabola, "parabola");
    d.parameters = {{"a"}, {"b"}, {"c"}, kSigma};
    d.usps = {"log_t_low", "log_t_high", "logit_bend", "log_sigma"};
    d.formula = "log N = a + b log S + c (log S)² + sigma ε";
    d.shape_usps = {2};
    d.limits = {straight_at({3, Face::lower}, vector_of({0.0}),
                            [](const Duals& p) { return Duals{p[0], p[1], 0.0, p[2]}; })};
    d.borders = {{{3, Face::upper}, "the curve is level at the highest stress"}};
    d.shapes = {vector_of({0.5})};
    d.falls = false;
    d.levels = 3;
  }

  Box box(const Frame&) const override { return make_box(true, {{0.0, 1.0, 0.5}}); }

  // Basquin's line through the two ends, plus c (log S - low) (log S - high).
  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const Duals line = basquin().parameters(frame, theta);
    const Dual c = -line[1] * theta[3] / frame.span;
    const double low = frame.log_s_low, high = low + frame.span;
    return {line[0] + (c * (low * high)), line[1] - (c * (low + high)), c, line[2]};
  }

  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    const Duals line = basquin().to_usp(frame, distribution, theta);
    return {line[0], line[1], logit(theta[3]), line[2]};
  }

  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    Duals theta = basquin().from_usp(frame, distribution, {usp[0], usp[1], usp[3]});
    theta.push_back(inverse_logit(usp[2]));
    return theta;
  }
};

}  // namespace

const Model& parabola() { return the<Parabola>(); }

}  // namespace runout::detail
