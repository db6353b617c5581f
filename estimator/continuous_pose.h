#pragma once

#include <optional>

#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"

namespace haltere {

/// The pose in the sense of ROS's odom frame. From frame to frame it moves as the IMU says, and
/// works each jump of the estimate off slowly.
class ContinuousPose {
 public:
  /// `state` is the odometry's own, and `imu` reaches it.
  Pose Follow(const NavState& state, const ImuBuffer& imu, const ImuNoise& noise);

 private:
  std::optional<NavState> last_;
  Pose T_odom_imu_;
};

}  // namespace haltere
