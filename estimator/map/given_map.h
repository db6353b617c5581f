#pragma once

#include <optional>
#include <string_view>

#include "haltere/core/point_cloud.h"
#include "haltere/core/pose.h"
#include "haltere/core/time.h"
#include "haltere/estimator/odometry_options.h"

namespace haltere {

/// A cloud, and where the run starts in it.
struct GivenMap {
  PointCloud cloud;                      ///< Empty if there is none.
  std::optional<Pose> T_map_imu;         ///< Empty if the cloud is in the run's own world frame.
  std::optional<TimeNs> first_stamp_ns;  ///< Of the frame at which the IMU has that pose.
};

/// Seven numbers x y z qx qy qz qw between commas or blanks; empty for an empty text. Throws
/// InputError for anything else.
std::optional<Pose> ParseStartPose(std::string_view text);

/// Throws InputError if the options and the cloud, which may be empty, do not go together.
GivenMap CheckedMap(const OdometryOptions& options, PointCloud cloud);

}  // namespace haltere
