// The relationships, each defined in the file of its name.
#pragma once

#include "likelihood/model.hpp"

namespace runout::detail {

const Model& basquin();
const Model& box_cox();
const Model& coffin_manson();
const Model& coffin_manson_zero_slope();
const Model& nishijima();
const Model& rectangular_hyperbola();
const Model& piecewise_linear();
const Model& box_cox_strength();
const Model& fatigue_limit();
const Model& stromeyer();
const Model& bastenaire();
const Model& steep_stromeyer();
template <Distribution Life, Distribution Limit>
const Model& random_fatigue_limit();

// One model for each `Relationship`, in its order, and then their variants.
inline constexpr std::array kCatalogue = {
    basquin,
    box_cox,
    coffin_manson,
    coffin_manson_zero_slope,
    nishijima,
    rectangular_hyperbola,
    piecewise_linear,
    box_cox_strength,
    fatigue_limit,
    stromeyer,
    bastenaire,
    &random_fatigue_limit<Distribution::lognormal, Distribution::lognormal>,
    &random_fatigue_limit<Distribution::lognormal, Distribution::weibull>,
    &random_fatigue_limit<Distribution::weibull, Distribution::lognormal>,
    &random_fatigue_limit<Distribution::weibull, Distribution::weibull>,
    steep_stromeyer,
};

const Model& model_of(Relationship relationship);
// The variant of a relationship for the distribution of life and, if it differs, that of a random
// limit. Throws if there is none.
const Model& model_of(Relationship relationship, Distribution life,
                      std::optional<Distribution> limit);
// Every variant of a relationship for the distribution of life.
std::vector<const Model*> models_of(Relationship relationship, Distribution life);
// A model's place in the list, or -1 for a custom one; and back.
int number_of(const Model& model);
const Model& model_numbered(int number);

}  // namespace runout::detail
