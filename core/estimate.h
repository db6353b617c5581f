#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "haltere/core/health.h"
#include "haltere/core/measurements.h"
#include "haltere/core/place_map.h"
#include "haltere/core/state.h"

namespace haltere {

/// What the estimator knew just after one frame.
struct FrameEstimate {
  NavState state;
  /// Of (dp, dtheta) in the world frame, as in Pose::Plus. The first pose fixes position and yaw.
  Mat6 pose_covariance = Mat6::Zero();
  std::array<Pose, kMaxCameras> T_imu_cam;  ///< Of the cameras in use, in their order.
  double time_offset_s = 0;
  int tracked_features = 0;
  int used_features = 0;  ///< Those that agreed with the estimate.
  bool is_keyframe = false;
  FrameHealth health;
  /// Free of jumps, as in ROS's odom frame: neither a loop nor a solve moves it at once. It drifts.
  Pose T_odom_imu;
  /// False while the rig is being sought in a given map, and for up to five seconds of such a
  /// search after a reset. `state` is then in no known frame, and only T_odom_imu is of use.
  bool is_located = true;
  std::vector<Loop> loops;  ///< Those that this frame closed.
  /// Of the velocity in the world frame, the gyro's bias and the accelerometer's. Zero in a
  /// smoothed estimate.
  Mat<9> velocity_bias_covariance = Mat<9>::Zero();
};

struct MapPoint {
  Eigen::Vector3f p_world = Eigen::Vector3f::Zero();
  std::array<std::uint8_t, 3> rgb = {};
};

}  // namespace haltere
