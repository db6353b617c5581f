#pragma once

#include <span>
#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/core/state.h"

namespace haltere {

/// A recording, as some calibration has tracked it.
struct TrackedRecording {
  std::span<const ImuSample> imu;
  std::vector<TrackedFrame> frames;
  std::vector<double> stamp_shifts_s = {};  ///< Those that the frames were made with.
};

/// What one run of the window over a recording has found.
struct CalibrationPass {
  Calibration calibration;
  std::vector<CalibratedValue> values;
  double pixel_sigma_px = 0;          ///< The median over the frames.
  std::string failure;                ///< Empty if it followed the recording.
  std::vector<NavState> smoothed;     ///< One per frame, for a fixed calibration.
  std::vector<std::string> warnings;  ///< Of the sensor layer, likewise.
};

/// Takes the lenses, the extrinsics and the time offset for guesses, and estimates the rest where
/// the data contradict it.
CalibrationPass RefineCalibration(const TrackedRecording& recording, const Calibration& guess);

/// Runs and smooths with the calibration as it is.
CalibrationPass TryCalibration(const TrackedRecording& recording, const Calibration& calibration);

}  // namespace haltere
