#pragma once

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/estimator/odometry_options.h"

// What Odometry refuses. Each function throws InputError.
namespace haltere {

/// The part of a rig that the options `cameras` and `depth` select.
class RigSelection {
 public:
  RigSelection(const OdometryOptions& options, const Calibration& whole);

  const Calibration& calibration() const { return calibration_; }
  /// As the estimator takes it. The frames' stamps have the cameras' shifts in them already.
  Calibration WithoutStampShifts() const;
  /// The reverse, for one that the estimator has corrected.
  Calibration WithStampShifts(Calibration estimated) const;

  /// Whether it has views, and all of them by cameras that are left out.
  bool IsOfOtherCameras(const TrackedFrame& tracks) const;
  /// A frame of the whole rig as one of this part.
  Frame Checked(const Frame& frame) const;
  /// The same, with the features sorted.
  TrackedFrame Checked(TrackedFrame tracks) const;

 private:
  void CheckDepthIsExpected(int camera) const;

  bool uses_depth_;
  std::vector<int> cameras_;  ///< Their places in the whole rig.
  Calibration calibration_;
};

/// Refuses stamps so large that a difference of two could overflow.
void CheckStamp(TimeNs t_ns);

}  // namespace haltere
