// What the search must know of a caller's own relationship.
//
// Its working coordinates are its parameters, one for one, and then log σ. They do not begin with
// a line, so nothing that moves the line or spreads the shapes applies to it.
#pragma once

#include "likelihood/model.hpp"

namespace runout::detail {

inline bool is_custom(const Model& model) {
  return model.description().relationship == Relationship::custom;
}

// The caller's starting values, with enough scatter to reach every specimen.
Vector custom_start(const Model& model, const Sample& sample);

}  // namespace runout::detail
