// What the Python package needs of the core beyond its public interface. It includes no Eigen.
#pragma once

#include "bayes/points.hpp"
#include "bounds/order_statistic.hpp"
#include "damage/limit_damage.hpp"
#include "likelihood/facts.hpp"
#include "optimize/watch.hpp"
#include "runout/fit.hpp"

namespace runout::detail {

// Those of the description, with what follows from its limits and borders.
Facts facts_of(Relationship relationship);
Facts custom_facts(const CustomRelationship& relationship);
std::vector<std::string_view> custom_usp_names(const CustomRelationship& relationship);
const Typed& typed_of(const Fit& fit);

std::vector<std::string_view> usp_names_of(const Fit& fit);
// The stress and the cycles that its USPs and scaled parameters are in units of.
std::pair<double, double> scaling_of(const Fit& fit);

// Whether, among the tested stresses, the p curve has a life that shortens as the stress falls.
bool turns_back(const Fit& fit, double p);

// These are for a fit with effects, and have a value for each row of its data.
struct TwoColumns {
  std::vector<double> first, second;
};
// The residual and the median life of each specimen, in its own condition.
TwoColumns own_residuals(const Fit& fit);
// For inspected data, with or without effects: z where each row was last seen intact.
std::vector<double> residuals_when_intact(const Fit& fit);
// The stress and the cycles that each would have had in the fit's condition, with its own scatter.
TwoColumns moved_specimens(const Fit& fit);
// Such as "R = 0.7, above the tested 0.1 to 0.5". It is empty among the tests.
std::string untested(const Fit& fit, const Conditions& conditions);

}  // namespace runout::detail
