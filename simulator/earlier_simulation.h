#pragma once

#include <filesystem>
#include <vector>

namespace haltere {

constexpr const char* kCloudName = "cloud.ply";

/// The files and sensor folders that a simulation wrote into `folder`, as paths within it. Throws
/// InputError if the folder holds another recording, or a cloud that a new one would replace.
std::vector<std::filesystem::path> PartsOfEarlierSimulation(const std::filesystem::path& folder,
                                                            bool writes_cloud);

}  // namespace haltere
