// The relationships, each defined in the file of its name.
#pragma once

#include "models/model.hpp"

namespace runout::detail {

const Model& basquin();
const Model& box_cox();
const Model& coffin_manson();
const Model& coffin_manson_zero_slope();
const Model& nishijima();
const Model& rectangular_hyperbola();
const Model& piecewise_linear();

// In the order of `Relationship`.
inline constexpr std::array kCatalogue = {
    basquin,          box_cox,
    coffin_manson,    coffin_manson_zero_slope,
    nishijima,        rectangular_hyperbola,
    piecewise_linear,
};

}  // namespace runout::detail
