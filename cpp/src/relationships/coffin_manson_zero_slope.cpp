// Coffin-Manson with a level elastic line (Liu and Meeker 2024, equation 13):
// S = A_el + A_pl (2N)^c.
#include "relationships/two_powers.hpp"

namespace runout::detail {
namespace {

struct LevelElastic {
  static constexpr int kSize = 4;

  template <class Theta>
  static auto coefficients(const Frame& frame, const Theta& theta) {
    const auto& [stress_gain, offset, life_gain, steepness] = theta;
    const auto [elastic, plastic, decay, fall] =
        two_powers::terms(frame, stress_gain, offset, life_gain, 0.0, steepness);
    return std::tuple(stress_gain, elastic, plastic, decay);
  }

  template <class Coefficients, class T>
  static auto residual(const Frame& frame, const Coefficients& c, T s, T u) {
    const auto& [stress_gain, elastic, plastic, decay] = c;
    return two_powers::residual(frame, stress_gain, elastic, plastic, decay, T(0.0), s, u);
  }
};

class ZeroSlope final : public ResidualModel<LevelElastic> {
 public:
  ZeroSlope() {
    Description& d = describe(Relationship::coffin_manson_zero_slope, "coffin_manson_zero_slope");
    d.parameters = {{"A_el", true}, {"A_pl", true}, {"c"}, kSigma};
    d.usps = {"log_s_low", "log_delta_s_high_s_low", "log_delta_slopes", "log_sigma"};
    d.short_name = "zero slope";
    d.formula = strength_formula("S(N) = A_el + A_pl (2N)^c");
    d.priors = {{"c", "log_delta_slopes"}};
    d.is_default = true;
    d.shape_usps = {2};
    d.linear_in_stress = true;
    d.limits = {straight_at({3, Face::lower}, vector_of({0.0}), [](const Duals& p) {
      const StrengthLine line(p);
      return Duals{0.0, two_powers::coefficient(line), line.slope, line.sigma};
    })};
    d.borders = {{{3, Face::upper}, two_powers::kSpike}};
    d.shapes = {vector_of({1.5})};
    d.further_shapes = d.far_shapes = {vector_of({2.6})};
  }

  Box box(const Frame& frame) const override {
    return make_box(true, {{0.0, two_powers::most_steepness(frame), 0.8}});
  }

  Duals parameters(const Frame& frame, const Duals& theta) const override {
    const Duals full = two_powers::parameters(frame, theta, 0.0, theta[3]);
    return {full[0], full[1], full[3], full[4]};
  }

  Duals to_usp(const Frame& frame, Distribution, const Duals& theta) const override {
    return Anchors(frame, theta).usps(frame, two_powers::log_delta_slopes(frame, theta[3]));
  }

  Duals from_usp(const Frame& frame, Distribution, const Duals& usp) const override {
    return strength_coordinates(frame, usp, two_powers::steepness_of(frame, usp[2]));
  }
};

}  // namespace

const Model& coffin_manson_zero_slope() { return the<ZeroSlope>(); }

}  // namespace runout::detail
