#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haltere/calibration/verdict.h"
#include "haltere/core/residual_field.h"

namespace haltere {

/// Which of a recording's cameras to track, and how.
struct TrackingRequest {
  const Calibration& calibration;  ///< Of those cameras, with their numbers and stamp shifts.
  bool lens_is_known = true;       ///< Otherwise only the image's size is.
};

struct CalibrationTask {
  std::vector<ImuSample> imu;
  /// With the size of each camera's images, and a time offset within 0.3 s of the true one.
  Calibration start;
  bool start_is_given = false;    ///< Its other values are a user's, and worth trying.
  bool lenses_are_given = false;  ///< At least those are.
  std::optional<Lens> lens;       ///< If empty, radial-tangential or equidistant, whichever fits.
  /// Gives the frames' tracks, without images.
  std::function<std::vector<TrackedFrame>(const TrackingRequest&)> track;
  /// Told of each step, with the share that is done. May throw to stop the work.
  std::function<void(const std::string& step, double fraction)> progress = [](const std::string&,
                                                                              double) {};
};

struct CalibrationOutcome {
  std::optional<Calibration> calibration;  ///< Empty if a shortcoming is fatal.
  std::vector<CalibratedValue> values;
  std::vector<ResidualField> residuals;  ///< Per camera.
  double pixel_sigma_px = 0;
  std::vector<Shortcoming> shortcomings;
  std::vector<std::string> warnings;  ///< Of a run with the calibration.
};

/// Finds a rig's whole calibration from an ordinary recording. See docs/calibration.md.
CalibrationOutcome Calibrate(const CalibrationTask& task);

}  // namespace haltere
