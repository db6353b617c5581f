#pragma once

#include <vector>

#include "haltere/core/camera_model.h"
#include "haltere/core/image.h"
#include "haltere/core/pose.h"

namespace haltere {

/// Continuous-time noise densities, as in Kalibr and EuRoC.
struct ImuNoise {
  double gyro_density = 0;       ///< rad/s/sqrt(Hz)
  double accel_density = 0;      ///< m/s^2/sqrt(Hz)
  double gyro_random_walk = 0;   ///< rad/s^2/sqrt(Hz)
  double accel_random_walk = 0;  ///< m/s^3/sqrt(Hz)
  /// Internal: Odometry sets it from the option noise.vibration_share.
  double vibration_share = 0;
};

struct CameraCalibration {
  CameraModel model;
  Pose T_imu_cam;
  /// From the top row's exposure to the bottom row's; 0 for a global shutter. A frame's stamp is
  /// that of its middle row.
  double readout_time_s = 0;
  /// No feature is tracked where the mask is zero. May be null.
  ImagePtr mask;
};

struct Calibration {
  std::vector<CameraCalibration> cameras;  ///< One or two.
  ImuNoise imu_noise;
  double time_offset_s = 0;  ///< t_imu = t_cam + time_offset_s
};

}  // namespace haltere
