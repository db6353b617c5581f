#pragma once

#include "haltere/evaluation/evaluation.h"

namespace haltere {

/// The file itself, or a sequence's ground truth. Throws InputError if it has none.
std::filesystem::path ReferenceFile(const std::filesystem::path& given);

/// As `haltere eval`. Throws InputError, also if the two share too few poses. With `distances_m`
/// it adds the relative errors, over the usual lengths if that list is empty.
Evaluation EvaluateFiles(const std::filesystem::path& estimate,
                         const std::filesystem::path& reference_or_sequence, Alignment alignment,
                         const PairOptions& options = {},
                         const std::optional<std::vector<double>>& distances_m = {});

/// From the text of --estimate_order, --reference_order and --max_gap_s. Throws InputError.
PairOptions ParsePairOptions(const std::optional<std::string>& estimate_order,
                             const std::optional<std::string>& reference_order,
                             const std::optional<std::string>& max_gap_s);

}  // namespace haltere
