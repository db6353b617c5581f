#pragma once

#include <string>

#include "haltere/core/health.h"

namespace haltere {

// The lines of health.csv.

std::string HealthHeader();
std::string HealthRow(const FrameHealth& health);

}  // namespace haltere
