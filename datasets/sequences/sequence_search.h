#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// Finds sequences among downloads, whether those are unpacked, partly so, or not at all.
namespace haltere {

/// The last part of its path, without mav0 or an archive's ending.
std::string SequenceName(const std::filesystem::path& path);

/// The folders with a mav0/, and the archives, a few levels below `folder`. No archive among them
/// is opened, since listing one that is compressed inside another takes seconds.
std::vector<std::filesystem::path> SequencesBelow(const std::filesystem::path& folder);

/// `data`/`name` if that exists. Otherwise the sequence of this name below `data`, unpacked if it
/// can be, or else as an archive or inside one. Sequence::Open takes the result. A damaged archive
/// that had to be searched is passed over, and its error is added to `problems`.
std::optional<std::filesystem::path> FindSequence(const std::filesystem::path& data,
                                                  const std::filesystem::path& name,
                                                  std::vector<std::string>* problems = nullptr);

/// NAME/NAME.zip, NAME/NAME.tar or NAME/NAME/, which unpacking a download tends to leave.
std::optional<std::filesystem::path> NamesakeIn(const std::filesystem::path& folder);

}  // namespace haltere
