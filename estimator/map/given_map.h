#pragma once

#include <optional>

#include "haltere/core/point_cloud.h"

namespace haltere {

/// A cloud, and where the run starts in it.
struct GivenMap {
  PointCloud cloud;                      ///< Empty if there is none.
  std::optional<Pose> T_map_imu;         ///< Empty if the cloud is in the run's own world frame.
  std::optional<TimeNs> first_stamp_ns;  ///< Of the frame at which the IMU has that pose.
};

}  // namespace haltere
