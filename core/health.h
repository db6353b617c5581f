#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "haltere/core/time.h"

namespace haltere {

/// What can be wrong with the sensors. Later releases may add kinds at the end.
enum class Fault : std::uint8_t {
  kImuStamps,        ///< Uneven, and replaced by a steady clock.
  kCameraStamps,     ///< The same.
  kImuGap,           ///< Samples are missing.
  kImuHeld,          ///< A reading is repeated.
  kImuClipped,       ///< A reading is at the end of the sensor's range.
  kImuNoise,         ///< The stated noise is replaced by a measured one.
  kImuContradicted,  ///< The long-lived tracks agree on a motion that the IMU missed.
  kRepeatedImage,    ///< The image stands still while the rig moves.
  kFixedFeatures,    ///< Features stay at their pixel while the camera turns.
  kMovingFeatures,   ///< A large share of the tracks does not move as a fixed scene would.
  kScaleUnseen,      ///< The motion has long said little about the scale.
  kPause,            ///< Neither the cameras nor the IMU recorded.
  kBlind,            ///< Too few features are usable, and the IMU alone carries the pose.
  kGyroBiasJump,     ///< The gyro's bias has changed faster than its random walk allows.
  kRidingAlong,      ///< The whole view moves with the rig, as in a vehicle.
  kZoom,             ///< The focal length is changing.
  kMountSlip,        ///< A camera has turned against the IMU.
};

/// As in health.csv, such as "imu_clipped".
const char* FaultName(Fault fault);

/// What was concluded about the sensors at one frame.
struct FrameHealth {
  TimeNs t_ns = 0;        ///< On the IMU's clock.
  bool tracking = false;  ///< The frame got a pose.
  int tracks = 0;         ///< In any camera.
  int inliers = 0;        ///< Those that were tested, and agree with the estimate.
  int distrusted = 0;     ///< Those that were kept from the estimator.
  double pixel_sigma_px = 0;
  double gyro_density = 0;   ///< As assumed since the previous frame, in rad/s/sqrt(Hz).
  double accel_density = 0;  ///< The same in m/s^2/sqrt(Hz).
  bool at_rest = false;
  /// The relative uncertainty of the speed when the rig last moved, and so of new distances. 1
  /// while it is unknown.
  double scale_sigma = 1;
  std::vector<Fault> faults;  ///< In ascending order.

  bool Has(Fault fault) const { return std::binary_search(faults.begin(), faults.end(), fault); }
};

}  // namespace haltere
