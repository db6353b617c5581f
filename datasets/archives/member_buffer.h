#pragma once

#include <streambuf>

#include "haltere/datasets/archives/archive_paths.h"

namespace haltere {

/// Streams an archive's file from start to end. Damage throws InputError with `path`: at the first
/// read if the file is small enough to be checked as a whole, and otherwise where it shows.
std::unique_ptr<std::streambuf> MemberBuffer(ArchiveMemberPtr member, std::filesystem::path path);

}  // namespace haltere
