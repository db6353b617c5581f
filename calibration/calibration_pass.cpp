#include "haltere/calibration/calibration_pass.h"

#include <fmt/format.h>
#include <glog/logging.h>

#include "haltere/core/quantile.h"
#include "haltere/estimator/odometry.h"
#include "haltere/estimator/odometry_options.h"

namespace haltere {
namespace {

CalibrationPass RunPass(const TrackedRecording& recording, const Calibration& calibration,
                        OdometryOptions options) {
  constexpr double kLeastPosedShare = 0.5;
  options.smoother.match_revisits = false;
  Odometry odometry(options, calibration);
  std::vector<double> sigmas_px;
  std::size_t frames = 0;
  odometry.SetHealthListener([&](const FrameHealth& health) {
    ++frames;
    if (health.tracking) sigmas_px.push_back(health.pixel_sigma_px);
  });
  for (const ImuSample& sample : recording.imu) odometry.AddImu(sample);
  for (const TrackedFrame& frame : recording.frames) {
    odometry.AddTracks(frame);
    odometry.TakeMapPoints();
  }

  CalibrationPass pass{odometry.calibration(), odometry.CalibratedValues(), Median(sigmas_px)};
  const OdometryStatus status = odometry.status();
  if (!status.tracking) {
    pass.failure = status.resets.empty() ? "the odometry never started: " + status.waiting_reason
                                         : "the odometry was lost: " + status.resets.back().reason;
  } else if (static_cast<double>(sigmas_px.size()) <
             kLeastPosedShare * static_cast<double>(frames)) {
    pass.failure =
        fmt::format("the odometry followed only {} of {} frames", sigmas_px.size(), frames);
  } else if (options.smooth) {
    pass.smoothed = odometry.Smooth();
    pass.warnings = odometry.Warnings();
  }
  VLOG(1) << "pass at " << pass.pixel_sigma_px << " px, focal length "
          << pass.calibration.cameras[0].model.intrinsics()[0] << " " << pass.failure;
  return pass;
}

}  // namespace

CalibrationPass RefineCalibration(const TrackedRecording& recording, const Calibration& guess) {
  constexpr double kPinholeShare = 0.03;
  OdometryOptions options;
  options.calibrate = {.intrinsics = true,
                       .baseline = true,
                       .rotation_sigma_deg = 3,
                       .translation_sigma_m = 0.1,
                       .intrinsics_sigma_px =
                           std::min(100.0, kPinholeShare * guess.cameras[0].model.intrinsics()[0]),
                       .given_is_a_guess = true,
                       .adds_k3 = false};
  return RunPass(recording, guess, options);
}

CalibrationPass TryCalibration(const TrackedRecording& recording, const Calibration& calibration) {
  OdometryOptions options{.smooth = true};
  options.calibrate = {
      .extrinsics = false, .time_offset = false, .lens = false, .readout = false, .imu = false};
  return RunPass(recording, calibration, options);
}

}  // namespace haltere
