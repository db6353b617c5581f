#pragma once

#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// Whether one frame tells the scale: enough of a camera's features have a depth, or are seen by
/// another camera at the same instant.
bool ShowsScale(const TrackedFrame& frame, int camera);

/// The recent frames as one camera saw them, with the cameras that share its view and its instants.
/// A start in motion works on such a small rig, whichever part of the whole one it is.
class StartView {
 public:
  /// Successive attempts take turns among the cameras that see well, those that show the scale
  /// before all others. The arguments must outlive this.
  StartView(const std::vector<TrackedFrame>& frames, const Calibration& calibration, int attempt);

  /// With the chosen camera first, and at its stamps.
  const std::vector<TrackedFrame>& frames() const { return frames_; }
  const Calibration& calibration() const { return calibration_; }

  /// A start from frames() as one of the whole rig, at the rig's own stamps.
  Initialization OfWholeRig(Initialization start, const ImuBuffer& imu) const;

 private:
  const Calibration& whole_;
  std::vector<int> cameras_;
  Calibration calibration_;
  std::vector<TrackedFrame> frames_;
  std::vector<const TrackedFrame*> sources_;  ///< Of each of those.
};

}  // namespace haltere
