#pragma once

#include <vector>

#include "haltere/core/state.h"

namespace haltere {

/// Where the first camera was when it took a past frame.
struct PastView {
  TimeNs stamp_ns = 0;  ///< As in its TrackedFrame.
  Pose T_world_cam;
};

/// What a back end estimated after its latest solve or update. It is all that the sensor layer
/// learns from one.
struct BackendSnapshot {
  NavState state;
  StateCovariance covariance = StateCovariance::Zero();
  std::vector<PastView> path;  ///< Oldest first. The last is the frame of `state`.
};

}  // namespace haltere
