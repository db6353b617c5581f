#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace haltere {

/// Sixteen hexadecimal digits that tell texts apart; no defence against forgery.
std::string Digest(std::string_view text);

/// Of the program's own file, so that a rebuild counts as a new version.
std::string ProgramFingerprint();

/// Of their content; empty for none. Throws InputError.
std::string FilesFingerprint(const std::vector<std::filesystem::path>& files);

/// Of all that a run may read: images by name, size and time of change, the rest by content.
/// Throws InputError.
std::string RecordingFingerprint(const std::filesystem::path& recording,
                                 const std::vector<std::filesystem::path>& calibration_files);

/// A name made fit for a folder and a URL. It has no dot, and different names stay different.
std::string FolderName(std::string_view name);

}  // namespace haltere
