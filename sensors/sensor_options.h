#pragma once

#include <memory>

#include "haltere/core/option_table.h"
#include "haltere/sensors/screening.h"

namespace haltere {

/// How far the back ends trust their measurements.
struct NoiseOptions {
  double imu_inflation = 1;
  double vibration_share = 0.2;
  double pixel_sigma_px = 0.05;

  void Declare(OptionTable& table) {
    table.Add("imu_inflation", imu_inflation, 0.1, 1000,
              "Multiplies the IMU's white-noise densities.");
    table.Add(
        "vibration_share", vibration_share, 0, 10,
        "The least share of the vibration that the accelerometer shows which counts as its noise. "
        "Datasheet densities are measured at rest.");
    table.Add("pixel_sigma_px", pixel_sigma_px, 0.001, 100,
              "The least tracking noise assumed. Larger residuals raise it.");
  }
};

struct StandstillOptions {
  double duration_s = 0.6;
  double max_drift_px = 0.25;

  void Declare(OptionTable& table) {
    table.Add("duration_s", duration_s, 0.2, 5, "How long the rig must be still to count as such.");
    table.Add("max_drift_px", max_drift_px, 0, 10,
              "How far a still feature may drift in half of that time, beyond its jitter.");
  }
};

/// A switch for each judgement; see docs/sensors.md.
struct SensorOptions {
  bool steady_clocks = true;
  bool imu_faults = true;
  bool imu_noise = true;
  bool imu_check = true;
  bool track_noise = true;
  bool track_check = true;
  bool fixed_features = true;
  bool repeated_images = true;
  bool rest_check = true;
  bool gyro_jumps = true;
  bool zoom = true;
  bool expect_autofocus = false;
  // Not settings. Either may be null.
  std::shared_ptr<Screening> recorded;        ///< Gets each frame that was judged.
  std::shared_ptr<const Screening> replayed;  ///< Stands in for the judgement of the frames it has.

  void Declare(OptionTable& table) {
    table.Add("steady_clocks", steady_clocks,
              "Replace stamps that come in bursts or jitter by those of a steady clock.");
    table.Add("imu_faults", imu_faults, "Distrust clipped and held IMU readings.");
    table.Add("imu_noise", imu_noise,
              "Correct the IMU's stated noise where the data contradict it.");
    table.Add(
        "imu_check", imu_check,
        "Distrust the IMU over an interval in which nearly all long-lived tracks contradict it.");
    table.Add("track_noise", track_noise,
              "Measure the tracking noise; otherwise it is noise.pixel_sigma_px.");
    table.Add("track_check", track_check,
              "Withhold tracks that fit neither the IMU nor the long-lived ones.");
    table.Add("fixed_features", fixed_features,
              "Withhold features that stay at their pixel while the camera turns.");
    table.Add("repeated_images", repeated_images,
              "Skip images that stand still while the rig moves.");
    table.Add("rest_check", rest_check,
              "Claim rest only if the IMU confirms it, and only as firmly as the images allow.");
    table.Add("gyro_jumps", gyro_jumps,
              "Estimate the gyro's bias anew when the images show that it has jumped.");
    table.Add("zoom", zoom, "Follow a focal length that an autofocus moves.");
    table.Add("expect_autofocus", expect_autofocus,
              "Follow it from its first move, and not only from its third. A fixed lens may then "
              "be taken for one that moves.");
  }
};

}  // namespace haltere
