#pragma once

#include <filesystem>
#include <fstream>

namespace haltere {

/// Throws InputError with the path and the system's reason.
std::ifstream OpenInputFile(const std::filesystem::path& path);

/// Unlike std::filesystem::exists, never throws.
bool PathExists(const std::filesystem::path& path);

}  // namespace haltere
