#pragma once

#include "haltere/diagnosis/diagnosis.h"

namespace haltere {

/// What one camera saw, tracked alone and without the gyro, so that no calibration is trusted.
struct CameraStretch {
  std::vector<TrackedFrame> frames;  ///< About ten a second, with the features in the first place.
  int images = 0;
  int repeated_images = 0;  ///< The same as the one before, byte for byte.
  double mean_grey = 0;
  std::vector<double> depths_m;  ///< Of those frames' features that have one.
  int features = 0;              ///< In those frames.
};

/// The seconds of a recording in which the rig's rotation varied most.
struct Stretch {
  double start_s = 0;  ///< Since the first frame.
  double end_s = 0;
  std::vector<CameraStretch> cameras;
  std::vector<TrackedFrame> stereo_frames;  ///< A few as recorded: with images, or with tracks.
  std::vector<ImuSample> imu;               ///< With kMarginS before and after.
  ImuFormat imu_format;                     ///< As in force.

  static constexpr double kMarginS = 2;
};

Stretch TrackStretch(const Subject& subject, const ImuProfile& imu);

}  // namespace haltere
