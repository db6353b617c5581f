#pragma once

#include <string>
#include <vector>

#include "haltere/apps/cli/command.h"

namespace haltere {

/// Does what the words after "haltere" ask, and reports any error.
ExitCode RunProgram(const std::vector<std::string>& words);

}  // namespace haltere
