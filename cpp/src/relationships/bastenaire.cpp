// Bastenaire's curve, as in equation 3 of the IIW guide:
//
//   log N = log B - log(S - E) - ((S - E) / C)^D + σ ε.
//
// The shapes are the closeness of E and the bend D T. With f the Box-Cox curve of that bend from
// f(0) = 0 to f(1) = 1, z = θ0 f(t / T) + θ1 + θ2 (u + t / range).
//
// With no bend, or with θ0 = 0, that is Stromeyer's curve, but only with β1 <= -1. So the limit is
// a Stromeyer model of its own, in these coordinates, whose box ends at β1 = -1.
#include "optimize/roots.hpp"
#include "relationships/threshold.hpp"

namespace runout::detail {
namespace {

constexpr ShapeRange kBend{0.0, 15.0, 2.0};

Box box_from_unit_slope(std::initializer_list<ShapeRange> shapes) {
  Box box = make_box(true, shapes);
  box.lower[0] = 0.0;
  return box;
}

// The part of Stromeyer's θ0 that β1 = -1 accounts for.
template <class LifeGain, class K>
auto unit_slope(const Frame& frame, const LifeGain& life_gain, const K& k) {
  return life_gain * excess_span(frame, k) / frame.range;
}

Duals as_stromeyer(const Frame& frame, Duals theta) {
  theta[0] = theta[0] + unit_slope(frame, theta[2], theta[3]);
  return theta;
}

// Stromeyer's USPs, with the log of the fall in log life beyond β1 = -1 in place of the first.
Duals steep_usps(const Frame& frame, Distribution distribution, const Duals& theta) {
  Duals usp = stromeyer().to_usp(frame, distribution, theta);
  usp[0] = log(theta[0]) + usp[3];
  return usp;
}

Duals steep_coordinates(const Frame& frame, Distribution distribution, const Duals& usp) {
  Duals theta = stromeyer().from_usp(frame, distribution, usp);
  theta[0] = exp(usp[0] - usp[3]);
  return theta;
}

struct SteepPower {
  static constexpr int kSize = 4;

  template <class Theta>
  static auto coefficients(const Frame& frame, const Theta& theta) {
    const auto& [extra_gain, offset, life_gain, k] = theta;
    return ExcessPower::coefficients(
        frame, std::tuple(extra_gain + unit_slope(frame, life_gain, k), offset, life_gain, k));
  }

  template <class Coefficients, class T>
  static auto residual(const Frame& frame, const Coefficients& c, T s, T u) {
    return ExcessPower::residual(frame, c, s, u);
  }
};

class SteepStromeyer final : public ThresholdModel<SteepPower, 2> {
 public:
  SteepStromeyer() {
    Description& d = describe(Relationship::stromeyer, "stromeyer");
    d = stromeyer().description();
    d.usps[0] = "log_extra_fall";
    d.limits.clear();
    d.borders = {{{0, Face::lower}, "the slope reaches -1, the least that bastenaire allows", 1},
                 {{3, Face::lower}, kNoLimit, 2},
                 {{3, Face::upper}, kHighestLimit, 2}};
    d.shapes.push_back(vector_of({0.0}));
  }

  Box box(const Frame&) const override { return box_from_unit_slope({kCloseness}); }

  Duals drift(const Frame& frame, const Duals& theta) const override {
    const ExcessDrift excess(frame, theta[3]);
    Duals rates = excess.of_power(frame, theta);
    rates[1] = rates[1] - (theta[2] * excess.t / frame.range);
    return rates;
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    Duals result = stromeyer().parameters(frame, as_stromeyer(frame, theta));
    result[1] = ExcessLine(frame, theta).beta1 - 1.0;  // Exactly -1 on the face.
    return result;
  }

  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    return steep_usps(frame, distribution, theta);
  }
  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    return steep_coordinates(frame, distribution, usp);
  }

 private:
  Dual excess_for(const Frame& frame, const Duals& theta, double, double u,
                  double z) const override {
    return linear_excess(frame, as_stromeyer(frame, theta), u, z);
  }
};

struct Sigmoid {
  static constexpr int kSize = 5;

  template <class Theta>
  static auto coefficients(const Frame& frame, const Theta& theta) {
    const auto& [extra_gain, offset, life_gain, k, bend] = theta;
    const auto span = excess_span(frame, k);
    return std::tuple(extra_gain / (span * exprel(bend)), offset, life_gain, exp(k), bend / span);
  }

  // Far above the data the power is capped, where every specimen has long since failed.
  template <class Coefficients, class Log, class T>
  static auto at_excess(const Frame& frame, const Coefficients& c, const Log& t, T u) {
    const auto& [gain, offset, life_gain, m, d] = c;
    const auto log_power = d * t;
    const auto capped = select(value_of(log_power) > 200.0, T(200.0), log_power);
    return (gain * (exprel(capped) * t)) + offset + (life_gain * ((t / frame.range) + u));
  }

  template <class Coefficients, class T>
  static auto residual(const Frame& frame, const Coefficients& c, T s, T u) {
    const auto excess = excess_at(frame, std::get<3>(c), s);
    return std::pair(excess.unless_safe(at_excess(frame, c, excess.t, u)), log(std::get<2>(c)));
  }
};

Duals from_stromeyer(const Duals& p) {
  if (p[1].value < -1.0) return {kInfinity, 0.0, 0.0, p[2], p[3]};
  return {exp(p[0]), kInfinity, kNaN, p[2], p[3]};
}

class Bastenaire final : public ThresholdModel<Sigmoid, 3> {
 public:
  Bastenaire() {
    Description& d = describe(Relationship::bastenaire, "bastenaire");
    d.parameters = {{"B", true}, {"C", true}, {"D", true}, {"E"}, kSigma};
    d.usps = {"log_extra_fall", "log_t_high", "logit_limit", "log_bend", "log_sigma"};
    d.formula = "log N = log B − log(S − E) − ((S − E) / C)^D + sigma ε";
    d.priors = {{"E", "logit_limit"}};
    d.nested = {{Relationship::basquin, 2, false, "beta1", -1.0},
                {Relationship::stromeyer, 1, false, "beta1", -1.0}};
    d.ends_at_zero = "E";
    d.shape_usps = {2, 3};
    d.linear_in_life = true;
    const auto without_bend = [](const Vector& theta) { return with_shape(theta, {theta[3]}); };
    d.limits = {{&steep_stromeyer(),
                 {4, Face::lower},
                 [](const Vector& theta) { return with_shape(theta, {theta[3], 0.0}); },
                 without_bend,
                 from_stromeyer},
                {&steep_stromeyer(),
                 {0, Face::lower},
                 [](const Vector& theta) { return with_shape(theta, {theta[3], 3.0}); },
                 without_bend,
                 [](const Duals& p) {
                   // Any D will do on this face, down to zero.
                   Duals result = from_stromeyer(p);
                   result[2] = 0.0;
                   return result;
                 }}};
    d.borders = {{{3, Face::lower}, kNoLimit, 3},
                 {{3, Face::upper}, kHighestLimit, 3},
                 {{4, Face::upper}, "the curve bends into a step at the highest stress"}};
    d.shapes = {vector_of({1.5, 2.0}), vector_of({4.5, 6.0}), vector_of({1.5, kBend.upper})};
    d.further_shapes = {vector_of({1.5, 12.5})};
    d.sharp_shapes = {vector_of({8.5, 5.0}), vector_of({8.5, 1.0})};
    d.levels = 4;
  }

  Box box(const Frame&) const override { return box_from_unit_slope({kCloseness, kBend}); }

  // D stays as it is, so the bend keeps pace with T.
  Duals drift(const Frame& frame, const Duals& theta) const override {
    const ExcessDrift excess(frame, theta[3]);
    const Dual& bend = theta[4];
    const Dual share = 1.0 / exprel(bend);
    const Dual fall = excess.t / excess_span(frame, theta[3]);
    return {theta[0] * ((excess.span * (bend + share)) - (bend * fall)),
            -(theta[0] * share * fall) - (theta[2] * excess.t / frame.range), 0.0, excess.k,
            bend * excess.span};
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const Dual sigma = frame.range / theta[2];
    const Dual d = theta[4] / excess_span(frame, theta[3]);
    const Dual log_clearance = frame.log_s_low - theta[3];
    const Dual power = sigma * theta[0] / expm1(theta[4]);  // ((S_Low - E) / C)^D
    return {exp(frame.log_n_high - (sigma * theta[1]) + power + log_clearance),
            exp(log_clearance - (log(power) / d)), d, limit_of(frame, theta[3]), sigma};
  }

  Duals to_usp(const Frame& frame, Distribution distribution, const Duals& theta) const override {
    const Duals usp = steep_usps(frame, distribution, theta);
    return {usp[0], usp[1], usp[2], log(theta[4]), usp[3]};
  }

  Duals from_usp(const Frame& frame, Distribution distribution, const Duals& usp) const override {
    Duals theta = steep_coordinates(frame, distribution, {usp[0], usp[1], usp[2], usp[4]});
    theta.push_back(exp(usp[3]));
    return theta;
  }

 private:
  // From the root, each Newton step in jets makes one more order of derivatives exact.
  Dual excess_for(const Frame& frame, const Duals& theta, double, double u,
                  double z) const override {
    const auto c =
        Sigmoid::coefficients(frame, std::tie(theta[0], theta[1], theta[2], theta[3], theta[4]));
    const auto plain = std::apply([](const auto&... each) { return std::tuple(each.value...); }, c);
    const auto miss = [&](const auto& t) { return Sigmoid::at_excess(frame, plain, t, u) - z; };
    Dual t = rising_root(miss, 0.0, -1e12, 1e12, 1e-14);
    const double slope = miss(variable<0>(t.value)).gradient[0];
    for (int order = 0; order < 2; ++order)
      t = t - ((Sigmoid::at_excess(frame, c, t, u) - z) / slope);
    return t;
  }
};

}  // namespace

const Model& steep_stromeyer() { return the<SteepStromeyer>(); }

const Model& bastenaire() { return the<Bastenaire>(); }

}  // namespace runout::detail
