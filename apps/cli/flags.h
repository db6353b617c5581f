#pragma once

#include <optional>
#include <string>

namespace haltere {

/// Whether gflags knows the flag as one that needs no value.
bool IsSwitch(const std::string& name);

/// Has gflags parse and store the value. Returns it as gflags spells it, or nothing if refused.
std::optional<std::string> SetFlag(const std::string& name, const std::string& value);

/// Starts glog as --v, --vmodule and --log_dir ask. Throws InputError.
void StartLogging();

}  // namespace haltere
