// Covariates, through the public interface.
#include "finishes.hpp"

namespace {

using namespace runout;

TEST_CASE("a factor on strength is the analysis of covariance") {
  const Fit fitted = pooled();
  CHECK(fitted.parameter("strength:finish[peened]") == within(1e-6, std::log(1.2)));
  CHECK(fitted.parameter("beta0") == within(1e-6, 28.0));
  CHECK(fitted.standard_error("beta1") == within(1e-5, 0.3 / std::sqrt(8.0)));
  CHECK(fitted.at(finish("peened")).life(1.2 * std::exp(5.0)) == within(1e-6, std::exp(13.0)));
  CHECK_THROWS_AS(fitted.life(100.0), DataError);
  CHECK_THROWS_AS(fitted.at(finish("milled")), DataError);

  // A difference of two means of six, moved by d, adds 3 d² to the squares.
  const double added = 12.0 * 0.09 * std::expm1(1.959964 * 1.959964 / 12.0);
  const Interval gain =
      fitted.strength_ratio(1e5, 0.5, finish("peened"), finish("ground"), by(Method::likelihood));
  CHECK(gain.estimate == within(1e-6, 1.2));
  CHECK(std::log(gain.upper / 1.2) == within(5e-3, std::sqrt(added / 3.0) / 3.0));
}

TEST_CASE("a summary has no room for effects") {
  const Simulation simulation(pooled(), {});
  Summary summary;
  simulation.refit(3, 1, &summary);
  CHECK(summary.parameters[1] < 0);
  CHECK(std::isnan(summary.parameters[3]));
  CHECK_THROWS_AS(summary.life(100.0), std::invalid_argument);
}

TEST_CASE("a design curve is for one condition") {
  DesignOptions options;
  options.replicates = 0;
  options.effects = on_strength().effects;
  CHECK_THROWS_AS(design_curve(pooled(), options), std::invalid_argument);
  options.effects = {};
  const auto strength = [&](const char* level) {
    return design_curve(pooled().at(finish(level)), options).strength(1e5);
  };
  CHECK(strength("peened") / strength("ground") == within(1e-3, 1.2));
}

TEST_CASE("what cannot take effects refuses them") {
  WorkspaceOptions options;
  options.fit = on_strength();
  CHECK_THROWS_AS(Workspace(10, Relationship::basquin, Distribution::lognormal, options),
                  std::invalid_argument);
  CHECK_THROWS_AS(straight().with_covariates({{"R", {0.1}}}), DataError);
}

}  // namespace
