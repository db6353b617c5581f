#pragma once

#include <string>
#include <vector>

#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// Reads back what an import wrote, and judges its counts, rates and magnitudes. Throws InputError,
/// blaming `source`, if it is empty or absurd. Returns warnings about what a setting can cure.
std::vector<std::string> CheckImport(const Sequence& sequence, const std::string& source);

}  // namespace haltere
