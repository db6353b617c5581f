#pragma once

#include <vector>

#include "haltere/evaluation/trajectory.h"

namespace haltere {

/// How a trajectory from elsewhere lies among a recording's frames.
struct Coverage {
  int poses = 0;
  /// Those at a pose, or between two that are at most a second apart: a system may report at a
  /// lower rate than the camera's.
  int covered_frames = 0;
  int poses_outside = 0;  ///< Before the first frame or after the last.
};

/// `frames_ns` is in time order, and not empty.
Coverage CoverageOf(const Trajectory& trajectory, const std::vector<TimeNs>& frames_ns);

}  // namespace haltere
