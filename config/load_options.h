#pragma once

#include <string>

#include "haltere/estimator/options.h"

namespace haltere {

/// The options in a preset or a YAML file, as for `--config`. Keys that say how the program reads a
/// recording, such as `threads` and `start_s`, are checked and left out. Throws InputError.
Options LoadOptions(const std::string& preset_or_file);

}  // namespace haltere
