#pragma once

#include <string>
#include <vector>

#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// A warning for each folder of a sensor's data that no run can use. References are no such data.
std::vector<std::string> UnusedFolderWarnings(const Sequence& sequence);

}  // namespace haltere
