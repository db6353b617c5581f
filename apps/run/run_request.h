#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "haltere/config/settings.h"
#include "haltere/diagnosis/diagnosis.h"

namespace haltere {

struct RunRequest {
  std::filesystem::path sequence;
  std::filesystem::path out;
  std::vector<std::filesystem::path> calibration_files;
  Settings settings;
  std::optional<std::filesystem::path> map;        ///< A PLY cloud, or an earlier run's places.
  std::string title;                               ///< Of the report; the sequence's path if empty.
  std::optional<std::filesystem::path> screening;  ///< An earlier run's, to replay.
  bool is_on_own_tracks = false;  ///< The sequence holds tracks that were made with these settings.
  std::optional<std::filesystem::path> config;  ///< The file that the settings came from, if any.
  bool is_strict = false;  ///< A stretch that is known to be bad makes the run a failure.
};

/// Whether --map names an earlier result folder or its places, and no cloud.
bool NamesPlaces(const std::optional<std::filesystem::path>& map);

/// The recording with the cameras, the range and the corrections of the settings. Throws
/// InputError.
Subject SubjectOf(const RunRequest& request);

}  // namespace haltere
