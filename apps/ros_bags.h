#pragma once

#include <filesystem>

namespace haltere {

/// Throws InputError with the command that imports it, if `path` is a ROS bag.
void RefuseRosBag(const std::filesystem::path& path);

}  // namespace haltere
