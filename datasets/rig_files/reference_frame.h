#pragma once

#include <filesystem>
#include <optional>

#include "haltere/core/pose.h"

namespace haltere {

/// The IMU's pose in the frame that a sequence's ground truth follows, by the T_BS of the two
/// sensor.yaml files. Empty if the frames are one, or the file is no sensor's data.csv.
std::optional<Pose> ReadImuInTrackedFrame(const std::filesystem::path& ground_truth);

/// Writes the sensor.yaml beside `ground_truth`, for a sequence whose body is the IMU.
void WriteTrackedFrame(const std::filesystem::path& ground_truth, const Pose& T_tracked_imu);

}  // namespace haltere
