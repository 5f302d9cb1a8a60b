// What the Python package needs of the core beyond its public interface. It includes no Eigen.
#pragma once

#include "bounds/order_statistic.hpp"
#include "damage/limit_damage.hpp"
#include "likelihood/facts.hpp"
#include "optimize/watch.hpp"

namespace runout::detail {

// Those of the description, with what follows from its limits and borders.
Facts facts_of(Relationship relationship);

}  // namespace runout::detail
