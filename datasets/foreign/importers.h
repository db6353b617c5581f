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
  std::filesystem::path video;
  std::filesystem::path frames;
  std::filesystem::path imu;
  std::filesystem::path gyro;
  std::filesystem::path accel;
};

/// Finds, by their names, those that are not `given`. Empty unless `source` is or holds a video.
std::optional<PhoneFiles> FindPhoneFiles(const std::filesystem::path& source, PhoneFiles given);
Notes ImportPhoneImu(const PhoneFiles& files, const Sequence& target);
/// One for each row, in the file's order.
std::vector<TimeNs> ReadFrameTimes(const std::filesystem::path& table);

}  // namespace haltere
