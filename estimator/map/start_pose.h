#pragma once

#include <optional>
#include <string_view>

#include "haltere/core/imu_buffer.h"
#include "haltere/estimator/map/given_map.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// Seven numbers x y z qx qy qz qw between commas or blanks; empty for an empty text. Throws
/// InputError for anything else.
std::optional<Pose> ParseStartPose(std::string_view text);

/// Throws InputError if the options and the cloud, which may be empty, do not go together.
GivenMap CheckedMap(const OdometryOptions& options, PointCloud cloud);

/// The initialization's first state in the map's frame, given the IMU's pose there at the frame
/// stamped `first_stamp_ns`. The IMU bridges the time between the two. Throws InputError if it
/// cannot, or if the pose contradicts gravity.
NavState StartInMap(const Pose& T_map_imu, TimeNs first_stamp_ns,
                    const Initialization& initialization, const ImuBuffer& imu);

}  // namespace haltere
