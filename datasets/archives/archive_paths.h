#pragma once

#include <array>

#include "haltere/datasets/archives/archive.h"

// Paths that go through archives as through folders, such as machine_hall.zip/MH_01_easy/mav0.
namespace haltere {

inline constexpr std::array kArchiveEndings = {".zip", ".tar"};

bool HasArchiveEnding(const std::filesystem::path& path);

/// Keeps its archive open.
using ArchiveMemberPtr = std::shared_ptr<const ArchiveMember>;

/// Null unless `path` names something inside an archive. There a name may leave out an archive's
/// ending, its only top folder, and an archive that is named as its folder. Thread-safe; the last
/// few archives stay open. Throws InputError, with its path, for a damaged archive on the way.
ArchiveMemberPtr FindInArchive(const std::filesystem::path& path);

/// The same for a folder, which may also be the top of an archive.
ArchiveMemberPtr FindFolderInArchive(const std::filesystem::path& path);

}  // namespace haltere
