// runout: statistics of fatigue tests.
#pragma once

#include "runout/damage.hpp"
#include "runout/data.hpp"
#include "runout/fit.hpp"
#include "runout/names.hpp"
