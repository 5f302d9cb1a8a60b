// Nishijima (Liu and Meeker 2024, section 5): (log S - E)(log S + A log N - B) = C.
//
// Log life is a blend of a straight line and a rectangular hyperbola through the same two anchors:
//
//   1 + u = (1 - v)(1 - q + q / (1 + m v)).
//
// That is a quadratic in the height v, finite from q = 0 (piecewise linear) to q = 1 (rectangular).
// The shapes are the blend q and the knee.
#include "likelihood/sliding.hpp"
#include "relationships/hyperbola.hpp"

namespace runout::detail {
namespace {

template <class V, class Slope>
struct Height {
  V v;
  Slope slope;  // -dv/du
};

// Solves a v² + b v + u = 0. The discriminant is written as a sum, and the root in whichever form
// has no difference, so that nothing cancels anywhere in the box.
template <class Q, class M, class T>
auto height(const Q& q, const M& m, T u) {
  const auto straight = 2.0 * (1.0 - q);
  const auto b = (m * (q + u)) + 1.0;
  const auto g = b - straight;
  const auto root = sqrt((g * g) + (2.0 * q * straight * (m + 1.0)));
  const auto positive = value_of(b) > 0.0;
  const auto v = select(positive, T(-2.0 * u), root - b) / select(positive, b + root, m * straight);
  const auto slope = ((m * v) + 1.0) / root;
  return Height<decltype(v), decltype(slope)>{v, slope};
}

// logit q - qlogisp, given the height halfway between the anchors.
Dual blend_shift(const Dual& m, const Dual& middle) { return log1p(m * middle) - log1p(0.5 * m); }

struct Hyperbola {
  static constexpr int kSize = 5;

  template <class Theta>
  static auto coefficients(const Frame&, const Theta& theta) {
    const auto& [stress_gain, offset, life_gain, q, knee] = theta;
    return std::tuple(stress_gain, offset, life_gain, q, expm1(knee));
  }

  template <class Coefficients, class T>
  static auto residual(const Frame&, const Coefficients& c, T s, T u) {
    const auto& [stress_gain, offset, life_gain, q, m] = c;
    const auto curve = height(q, m, u);
    return std::pair((stress_gain * s) + offset - (life_gain * curve.v),
                     plus_log(log(life_gain), curve.slope));
  }
};

class Nishijima final : public ResidualModel<Hyperbola>, public Sliding {
 public:
  Nishijima() {
    Description& d = describe(Relationship::nishijima, "nishijima");
    d.parameters = {{"A", true}, {"B"}, {"C", true}, {"E"}, kSigma};
    d.usps = {"log_s_low", "log_delta_s_high_s_low", "qlogisp", "log_delta_s_low_e", "log_sigma"};
    d.formula = strength_formula("(log S(N) − E) (log S(N) + A log N − B) = C");
    d.priors = {{"A", "qlogisp"}, {"E", "log_delta_s_low_e"}};
    d.nested = {{Relationship::piecewise_linear, 2}};  // A knee is irregular.
    d.is_default = true;
    d.shape_usps = {2, 3};
    d.linear_in_stress = true;
    d.limits = {
        straight_at(
            {4, Face::lower}, vector_of({0.5, 0.0}),
            [](const Duals& p) {
              const StrengthLine line(p);
              return Duals{-line.slope, line.intercept, kNaN, -kInfinity, line.sigma};
            },
            1U << 2),
        {&rectangular_hyperbola(),
         {3, Face::upper},
         [](const Vector& theta) { return with_shape(theta, {1.0, theta[3]}); },
         [](const Vector& theta) { return with_shape(theta, {theta[4]}); },
         [](const Duals& p) {
           return Duals{kInfinity, std::copysign(kInfinity, p[0].value), kInfinity, p[2], p[3]};
         }},
        {&piecewise_linear(),
         {3, Face::lower},
         [](const Vector& theta) {
           return with_shape(theta, {0.0, std::min(-log1p(-theta[3]), kKnee.upper)});
         },
         [](const Vector& theta) {
           return with_shape(theta, {theta[4] < kKnee.upper ? -expm1(-theta[4]) : 1.0});
         },
         [](const Duals& p) { return Duals{p[0], p[1], 0.0, p[2], p[3]}; }},
    };
    d.borders = {{{4, Face::upper}, "the curve folds into a sharp corner among the failures"}};
    d.shapes = {vector_of({0.3, 3.0})};
    d.further_shapes = {vector_of({0.02, 3.5})};
    d.sharp_shapes = {vector_of({0.03, 4.5}), vector_of({0.3, 5.0})};
    for (const double q : {0.01, 0.04, 0.12, 0.3, 0.6})
      d.sharp_shapes.push_back(vector_of({q, 9.0}));
  }

  Box box(const Frame&) const override { return make_box(true, {{0.0, 1.0, 0.3}, kKnee}); }

  // Each anchor rises at the curve's slope there.
  Duals drift(const Frame&, const Duals& theta) const override {
    const Dual& q = theta[3];
    const Dual m = expm1(theta[4]);
    const Dual at_low = 1.0 / ((q * m) + 1.0);
    const Dual stretch = (1.0 / (1.0 - (q * m / (m + 1.0)))) - at_low;
    return {0.0, -(theta[2] * at_low), theta[2] * stretch, (q - 1.0) * stretch,
            m * (stretch - (m * at_low)) / (m + 1.0)};
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const Anchors anchors(frame, theta);
    const Dual& q = theta[3];
    const Dual a = anchors.rise / (frame.range * (1.0 - q));
    const Dual clearance = anchors.rise / expm1(theta[4]);
    const Dual drop = clearance * q / (1.0 - q);
    return {a, anchors.log_s_low + anchors.rise + (a * frame.log_n_low()) - drop,
            drop * (anchors.rise + clearance), anchors.log_s_low - clearance, anchors.sigma};
  }

  Duals to_usp(const Frame& frame, Distribution, const Duals& theta) const override {
    const Anchors anchors(frame, theta);
    const Dual m = expm1(theta[4]);
    return anchors.usps(frame, logit(theta[3]) - blend_shift(m, height(theta[3], m, -0.5).v),
                        log_clearance(anchors, m));
  }

  Duals from_usp(const Frame& frame, Distribution, const Duals& usp) const override {
    const Dual m = m_from_usps(usp[1], usp[3]);
    const Dual middle = (0.5 * inverse_logit(-usp[2])) + (inverse_logit(usp[2]) / (m + 2.0));
    return strength_coordinates(frame, usp, inverse_logit(usp[2] + blend_shift(m, middle)),
                                log1p(m));
  }
};

}  // namespace

const Model& nishijima() { return the<Nishijima>(); }

}  // namespace runout::detail
