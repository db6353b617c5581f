#pragma once

#include <optional>
#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/smoother/recording.h"
#include "haltere/initialization/standstill_detector.h"

namespace haltere {

/// Listens to a run of either back end, and then estimates all of it at once. See docs/smoother.md.
class Smoother {
 public:
  /// `given` is the calibration that the run starts with, with the IMU noise that it assumes.
  Smoother(const OdometryOptions& options, const Calibration& given);

  void AddImu(const ImuSample& sample) { recording_.AddImu(sample); }

  /// Takes every frame, with its causal estimate unless the run is waiting to start or restart.
  /// `t_ns` is the frame on the IMU's clock, which the samples have reached.
  void AddFrame(const TrackedFrame& tracks, TimeNs t_ns,
                const std::optional<FrameEstimate>& estimate);

  /// One state per frame so far, at its stamp plus the time offset of `current`, the run's latest
  /// calibration. None if the run never started.
  std::vector<NavState> Smooth(const Calibration& current) const;

 private:
  OdometryOptions options_;
  Calibration given_;
  StandstillDetector standstill_;
  Recording recording_;
};

}  // namespace haltere
