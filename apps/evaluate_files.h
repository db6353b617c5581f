#pragma once

#include "haltere/evaluation/evaluation.h"

namespace haltere {

/// As `haltere eval`. Throws InputError, also if the two share too few poses.
Evaluation EvaluateFiles(const std::filesystem::path& estimate,
                         const std::filesystem::path& reference_or_sequence, Alignment alignment);

}  // namespace haltere
