#pragma once

#include <optional>
#include <string>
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

/// Errors of scale and alignment. But for bias and noise, the gyro reads
/// gyro * rate + gyro_by_accel * force, and the accelerometer reads accel * force.
struct ImuIntrinsics {
  Mat3 gyro = Mat3::Identity();
  Mat3 accel = Mat3::Identity();
  Mat3 gyro_by_accel = Mat3::Zero();  ///< rad/s per m/s^2
};

struct CameraCalibration {
  CameraModel model;
  Pose T_imu_cam;
  /// From the top row's exposure to the bottom row's; 0 for a global shutter. A frame's stamp is
  /// that of its middle row.
  double readout_time_s = 0;
  /// No feature is tracked where the mask is zero. May be null.
  ImagePtr mask;
  /// Takes this camera's stamps to the clock of `time_offset_s`. Whoever makes the frames adds it,
  /// as the Player does. The second camera's is usually in Calibration::cam1_stamp_shift_s.
  double stamp_shift_s = 0;
  /// A depth z is off by depth_sigma * z^2, in metres. Zero for a camera that measures none.
  double depth_sigma = 0;
  /// The N of its name camN, where that is not its place in the list, as with `cameras=0,2`.
  std::optional<int> number = std::nullopt;
};

struct Calibration {
  std::vector<CameraCalibration> cameras;  ///< One to kMaxCameras.
  ImuNoise imu_noise;
  double time_offset_s = 0;  ///< t_imu = t_cam + time_offset_s
  /// In seconds per second. The offset above is that of the first frame.
  double time_offset_drift = 0;
  ImuIntrinsics imu_intrinsics;
  /// Adds to the second camera's stamp_shift_s.
  double cam1_stamp_shift_s = 0;
};

/// One number of the calibration, as a run has found it.
struct CalibratedValue {
  std::string name;  ///< Such as "cam0.focal_length"; docs/calibration.md lists them.
  std::string unit;
  double given = 0;
  double value = 0;
  double sigma = 0;      ///< How well the data so far determine it.
  bool is_free = false;  ///< Otherwise it is fixed, since the data do not contradict it.
};

}  // namespace haltere
