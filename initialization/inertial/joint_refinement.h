#pragma once

#include <map>
#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/factors/preintegrated_imu.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

struct UserInputs;

/// A metric scene in a z-up world, with the IMU's side of it.
struct InertialScene {
  SfmScene scene;
  std::vector<NavState> states;
  std::vector<PreintegratedImu> imu;  ///< Between each two successive states.
  Pose T_imu_cam;
  double time_offset_s = 0;
  double accel_bias_sigma = 0;           ///< Of the prior, in m/s^2.
  std::map<TrackId, Vec3> points_world;  ///< The reliable ones, after the refinement.
};

/// How far a refined scene can be trusted.
struct StartQuality {
  double scale_sigma = 0;     ///< Relative, of the trajectory's extent.
  double tilt_sigma_rad = 0;  ///< Of the newest frame.
  double speed_sigma_mps = 0;
  /// How much of the accelerometer's bias along gravity is with certainty, in m/s^2.
  double sure_bias_mps2 = 0;
  /// What the IMU added to the chi-square of vision alone, per degree of freedom that it added.
  double disagreement = 0;
};

/// Visual-inertial bundle adjustment, which weighs both sensors by their noise as the linear
/// alignment cannot. The biases, extrinsic rotation and time offset are estimated too, under
/// priors, so that the uncertainties allow for them. If the solve fails, nothing of the quality is
/// finite.
StartQuality RefineJointly(InertialScene& estimate, const ImuBuffer& imu,
                           const UserInputs* user = nullptr);

}  // namespace haltere
