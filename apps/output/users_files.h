#pragma once

#include <functional>

#include "haltere/apps/output/stored_result.h"

namespace haltere {

using Warn = std::function<void(const std::string&)>;

/// By name, of those files of a result that a command can take as input. Throws InputError.
std::map<std::string, std::string> ChecksumsOfResult(const ResultLayout& layout,
                                                     const std::filesystem::path& folder);

/// Sees to it that replacing the result in `folder` loses nothing that the command did not write.
/// A file that was edited in a result is copied, with a warning. For any other, it throws
/// InputError.
void ProtectUsersFiles(const ResultLayout& layout, const std::filesystem::path& folder,
                       const Paths& inputs, const Warn& warn);

}  // namespace haltere
