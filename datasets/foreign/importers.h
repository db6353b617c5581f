#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haltere/core/time.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

// Other layouts, written out as a sequence. Each throws InputError, and returns notes for the user.

using Notes = std::vector<std::string>;

bool IsKittiDrive(const std::filesystem::path& folder);
Notes ImportKittiDrive(const std::filesystem::path& folder, const Sequence& target,
                       bool with_gnss = false);

bool IsUzhFolder(const std::filesystem::path& folder);
Notes ImportUzhFolder(const std::filesystem::path& folder, const Sequence& target);

/// What a phone's logger saves: either `imu`, or `gyro` and `accel`.
struct PhoneFiles {
  std::filesystem::path video;   ///< Or a folder of images that are named by their stamps.
  std::filesystem::path frames;  ///< The table that is given or named as the frames' times.
  std::filesystem::path imu;
  std::filesystem::path gyro;
  std::filesystem::path accel;
  std::filesystem::path gravity = {};  ///< To be added, where the logger took it out of `accel`.
  /// Other tables that could have the frames' times. Only the video can tell.
  std::vector<std::filesystem::path> other_frames = {};
  std::optional<TimeNs> video_start_ns = std::nullopt;  ///< Where the video is named by it.
};

/// Finds those that are not `given`, by their names and by what they hold. Empty unless `source` is
/// or holds a video, or holds a folder of images beside some tables.
std::optional<PhoneFiles> FindPhoneFiles(const std::filesystem::path& source, PhoneFiles given);
Notes ImportPhoneImu(const PhoneFiles& files, const Sequence& target);
/// For a folder in place of a video.
Notes ImportPhoneImages(const PhoneFiles& files, const Sequence& target);
/// One for each row, in the file's order.
std::vector<TimeNs> ReadFrameTimes(const std::filesystem::path& table);

}  // namespace haltere
