#pragma once

#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"

namespace haltere {

/// A frame as the sensor layer hands it on.
struct ScreenedFrame {
  TrackedFrame tracks;  ///< Without those that are distrusted.
  TimeNs t_ns = 0;      ///< On the IMU's clock.
  ImuNoise imu_noise;
  double pixel_sigma_px = 1;
  /// If the rig has stood still since the previous frame: how fast it could be moving even so.
  std::optional<double> rest_sigma_mps;
  bool imu_revised =
      false;  ///< Earlier samples have been given extra variance, and need integrating again.
  bool repeated = false;  ///< The image is an old one, and no back end should see it.
  int distrusted = 0;     ///< How many features were taken out.
};

}  // namespace haltere
