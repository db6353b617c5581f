#pragma once

#include "haltere/core/option_table.h"

namespace haltere {

/// What the back ends calibrate as they run, and how wrong they take the given values to be.
struct OnlineCalibrationOptions {
  bool extrinsics = true;
  bool time_offset = true;
  bool intrinsics = false;
  bool baseline = false;
  double rotation_sigma_deg = 1;
  double translation_sigma_m = 0.01;
  double time_offset_sigma_s = 0.02;
  double intrinsics_sigma_px = 3;

  void Declare(OptionTable& table) {
    table.Add("extrinsics", extrinsics, "Estimate each camera's pose on the IMU.");
    table.Add("time_offset", time_offset, "Estimate the offset between the two clocks.");
    table.Add("intrinsics", intrinsics,
              "Estimate fx, fy, cx and cy. Only the filter and the smoother do.");
    table.Add("baseline", baseline,
              "With the extrinsics, always estimate the distance between two cameras too. "
              "Otherwise it is kept, "
              "unless the first frames contradict the given stereo calibration.");
    table.Add("rotation_sigma_deg", rotation_sigma_deg, 1e-4, 30,
              "Uncertainty of the given extrinsic rotation.");
    table.Add("translation_sigma_m", translation_sigma_m, 1e-6, 1,
              "Uncertainty of the given extrinsic translation.");
    table.Add("time_offset_sigma_s", time_offset_sigma_s, 1e-6, 1,
              "Uncertainty of the given time offset.");
    table.Add("intrinsics_sigma_px", intrinsics_sigma_px, 1e-3, 100,
              "Uncertainty of the given fx, fy, cx and cy.");
  }
};

}  // namespace haltere
