#pragma once

#include "haltere/core/option_table.h"

namespace haltere {

/// What the back ends calibrate as they run, and how wrong they take the given values to be.
struct OnlineCalibrationOptions {
  bool extrinsics = true;
  bool time_offset = true;
  bool clock_drift = true;
  bool lens = true;
  bool readout = true;
  bool imu = true;
  bool gating = true;
  bool intrinsics = false;
  bool baseline = false;
  double rotation_sigma_deg = 1;
  double translation_sigma_m = 0.01;
  double time_offset_sigma_s = 0.02;
  double intrinsics_sigma_px = 3;
  // Not settings: `haltere calibrate` uses them.
  bool given_is_a_guess =
      false;            ///< Estimates the lenses, the extrinsics and the offset from the start.
  bool adds_k3 = true;  ///< To a radial-tangential lens without one. Kalibr has none.

  void Declare(OptionTable& table) {
    table.Add("extrinsics", extrinsics, "Estimate each camera's pose on the IMU.");
    table.Add("time_offset", time_offset, "Estimate the offset between the two clocks.");
    table.Add("clock_drift", clock_drift, "With the time offset, estimate how fast it changes.");
    table.Add("lens", lens, "Estimate the focal length, the principal point and the distortion.");
    table.Add("readout", readout, "Estimate a rolling shutter's readout time.");
    table.Add("imu", imu, "Estimate the IMU's errors of scale and alignment.");
    table.Add("gating", gating,
              "Keep each of the above fixed at its given value until the data contradict that. A "
              "stereo baseline is kept so even without this.");
    table.Add("intrinsics", intrinsics,
              "Estimate fx, fy, cx and cy from the start, whatever lens and gating say.");
    table.Add("baseline", baseline,
              "With the extrinsics, always estimate the distance between two cameras too. "
              "Otherwise it is kept, unless the data contradict it by 4%.");
    table.Add("rotation_sigma_deg", rotation_sigma_deg, 1e-4, 30,
              "Uncertainty of the given extrinsic rotation.");
    table.Add("translation_sigma_m", translation_sigma_m, 1e-6, 1,
              "Uncertainty of the given extrinsic translation.");
    table.Add("time_offset_sigma_s", time_offset_sigma_s, 1e-6, 1,
              "Uncertainty of the given time offset.");
    table.Add("intrinsics_sigma_px", intrinsics_sigma_px, 1e-3, 100,
              "With intrinsics, the uncertainty of the given fx, fy, cx and cy.");
  }
};

}  // namespace haltere
