// Simulated test programmes, built to be awkward.
#pragma once

#include <cstdint>
#include <string>

#include "runout/data.hpp"

namespace stress {

struct Programme {
  runout::Data data;
  std::string description;
};

// The same number always gives the same programme.
Programme programme(std::uint64_t number);

}  // namespace stress
