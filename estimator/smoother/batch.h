#pragma once

#include <span>
#include <vector>

#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/smoother/recording.h"
#include "haltere/factors/bundle/bundle.h"
#include "haltere/graph/failure_log.h"

namespace haltere {

/// What all bundle adjustments of one smoothing share.
struct BatchSetup {
  /// A stamp on the IMU's clock.
  TimeNs TimeOf(TimeNs stamp_ns) const {
    return stamp_ns + ToNanoseconds(rig.geometry().TimeOffsetS(
                          correction, ToSeconds(stamp_ns - first_stamp_ns)));
  }
  /// Whether all sensors paused between two successive keyframes.
  bool IsPause(TimeNs begin_ns, TimeNs end_ns) const;

  const OdometryOptions& options;
  const ImuBuffer& imu;
  TimeNs first_stamp_ns;
  CorrectedRig rig;  ///< With `correction`, at the first frame of the run.
  Correction correction;
  FailureLog failures;
};

/// The bundle of successive keyframes at these states, with the calibration fixed. No factor fixes
/// its position and yaw yet.
///
/// A long track is cut into several landmarks, and only its observations in long-range keyframes
/// reach past a cut. That keeps the system banded but for those.
Bundle MakeBatch(const BatchSetup& setup, std::span<const RecordedKeyframe> keyframes,
                 std::span<const NavState> states);

/// Keeps a keyframe's pose near where it is now, with sigmas in the order of Pose::Plus.
inline void SetPosePrior(Bundle& batch, int frame, const Vec6& sigmas) {
  Variable& pose = batch.graph.values[batch.KeysOf(frame).pose];
  pose.prior_mean = pose.coordinates;
  pose.prior_sigmas = sigmas;
}

/// A failure goes to the setup's log. Returns the covariances, as in SolveSummary.
std::vector<MatX> SolveBatch(Bundle& batch, int steps, BatchSetup& setup,
                             std::vector<Keys> covariances = {});

}  // namespace haltere
