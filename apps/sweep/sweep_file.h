#pragma once

#include "haltere/apps/sweep/experiment.h"

namespace haltere {

/// Reads a sweep file, which docs/experiments.md describes. The paths of recordings start at
/// `data_folder`. `assignments` apply over the file's common settings and under its variants.
/// Throws InputError with the file and line.
Experiment ReadSweepFile(const std::filesystem::path& file,
                         const std::filesystem::path& data_folder,
                         const std::vector<std::string>& assignments);

}  // namespace haltere
