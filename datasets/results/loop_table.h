#pragma once

#include <string>
#include <vector>

#include "haltere/core/place_map.h"

namespace haltere {

/// All of loops.csv.
std::string LoopTable(const std::vector<Loop>& loops);

}  // namespace haltere
