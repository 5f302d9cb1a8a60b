// Fits again with some parameters fixed at their estimates, which should change nothing.
#pragma once

#include <cstdint>
#include <vector>

#include "runout/names.hpp"

namespace stress {

// Prints a table for these programmes, and each finding as an error. Says whether the targets hold.
bool judge_fixing(std::uint64_t count, std::uint64_t first,
                  const std::vector<runout::Relationship>& relationships);

}  // namespace stress
