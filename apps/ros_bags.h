#pragma once

#include <filesystem>

namespace haltere {

/// A bag's file, or a folder of them.
bool IsRosBag(const std::filesystem::path& path);

/// Throws InputError with the command that imports it, if `path` is a ROS bag.
void RefuseRosBag(const std::filesystem::path& path);

}  // namespace haltere
