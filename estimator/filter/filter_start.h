#pragma once

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// A filter at `start` that knows its position and yaw, and little else. The initialization's
/// measurements are then used anew, so that the covariance is the filter's own.
KalmanFilter MakeFilter(const OdometryOptions& options, const Initialization& initialization,
                        const NavState& start);

/// At most `count` of the frames, evenly spread, with the first and the last.
std::vector<const InitialFrame*> SpreadFrames(const Initialization& initialization, int count);

/// The state's calibration in `calibration`.
void CopyCalibration(const FilterState& state, Calibration& calibration);

}  // namespace haltere
