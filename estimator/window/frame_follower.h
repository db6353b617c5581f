#pragma once

#include <vector>

#include "haltere/estimator/window/landmark_matching.h"
#include "haltere/sensors/observation_log.h"

namespace haltere {

struct FollowedFrame {
  NavState state;
  StateCovariance covariance;
  int agreeing_features = 0;
  /// The median since the newest keyframe, with the rotation taken out.
  double parallax_rad = 0;
  bool is_fitted = false;  ///< Otherwise the fit failed, and the state is the prediction.
};

/// Estimates a frame after the newest keyframe while the window stays as it is: the IMU predicts
/// it, and the matches correct its pose relative to that keyframe. This costs a hundredth of a
/// window solve.
FollowedFrame FollowFrame(const Bundle& window, const StateCovariance& keyframe_covariance,
                          const Propagation& predicted, const FrameTiming& timing,
                          const std::vector<LandmarkMatch>& matches, ObservationLog* log = nullptr);

}  // namespace haltere
