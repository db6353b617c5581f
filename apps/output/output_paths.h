#pragma once

#include <filesystem>
#include <vector>

// What the ways to replace an output share.
namespace haltere {

using Paths = std::vector<std::filesystem::path>;

/// Neither a folder nor a link.
bool IsPlainFile(const std::filesystem::path& path);
/// Whether anything has this name, even a link to nothing.
bool IsTaken(const std::filesystem::path& path);
/// However they are spelled or linked. False if either is not there.
bool IsSameFile(const std::filesystem::path& a, const std::filesystem::path& b);
/// Whether `path`, with its links resolved, is `folder` or below it.
bool LiesIn(const std::filesystem::path& path, const std::filesystem::path& folder);

/// Renames, and creates the folders above `to`. Throws InputError.
void MovePath(const std::filesystem::path& from, const std::filesystem::path& to);

/// Throws the InputError for a file that stands where the command would write.
[[noreturn]] void RefuseToReplace(const std::filesystem::path& path);

}  // namespace haltere
