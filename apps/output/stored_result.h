#pragma once

#include <map>
#include <optional>
#include <string>

#include "haltere/apps/output/output_paths.h"

namespace haltere {

constexpr const char* kEarlierRunFolder = "earlier-run";
constexpr const char* kFailedRunFolder = "failed-run";

/// The names that a command's result may have in its folder.
struct ResultLayout {
  /// A JSON file that marks the others as a result. It is written first and removed last, so that
  /// no kill leaves them without it.
  std::filesystem::path status_file;
  Paths files;
};

/// What a result's status file says.
struct StoredStatus {
  std::string status;
  int poses = 0;
  std::map<std::string, std::string> checksums;  ///< By name. Earlier releases stored none.
  std::optional<bool> holds_tracks;              ///< Nor this.

  bool Succeeded() const { return status == "ok"; }
  bool IsUnfinished() const { return status == "running"; }
};

/// Empty if the file is missing, or no command wrote it.
std::optional<StoredStatus> ReadStoredStatus(const std::filesystem::path& status_file);

// These touch only the layout's plain files: a link is the user's way to send a file elsewhere.
// They throw InputError, and after a kill the same call completes them.

/// Also removes the folders that this empties, but not `folder` itself.
void RemoveResult(const ResultLayout& layout, const std::filesystem::path& folder);
void MoveResult(const ResultLayout& layout, const std::filesystem::path& from,
                const std::filesystem::path& to);

}  // namespace haltere
