#pragma once

#include "haltere/apps/sweep/experiment.h"
#include "haltere/datasets/text/yaml_value.h"

// The entries of a sweep file that name other files. Both throw InputError with the file and line.
namespace haltere {

/// Sets the sequences, and names the recordings that are not under `data`. Some must be there.
void ReadSequences(const YamlValue& all, const std::filesystem::path& data, Experiment& experiment);

/// After the sequences. Passes over the files of those that are missing.
void ReadBaselines(const YamlValue& all, const std::filesystem::path& data, Experiment& experiment);

}  // namespace haltere
