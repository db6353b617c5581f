#pragma once

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"
#include "haltere/sensors/belief.h"

namespace haltere {

/// A filter at `start` that knows its position and yaw, and little else. The initialization's
/// measurements are then used anew, so that the covariance is the filter's own.
KalmanFilter MakeFilter(const OdometryOptions& options, const Initialization& initialization,
                        const NavState& start);

/// At most `count` of the frames, evenly spread, with the first and the last.
std::vector<const InitialFrame*> SpreadFrames(const Initialization& initialization, int count);

/// `replayed` has a clone for each of SpreadFrames. All but the first are moved to where the
/// initialization has them, relative to the first.
FilterState WithInitialPoses(FilterState replayed, const Initialization& initialization);

/// Takes the filter's estimates into `calibration`.
void CopyCalibration(const FilterState& state, Calibration& calibration);

/// The clones' poses.
std::vector<PastView> PathOf(const FilterState& state);

/// Fixes the distance between two cameras at the given one, unless the estimate contradicts their
/// given placement. A free baseline would follow the accelerometer's scale error.
void HoldConfirmedBaseline(const Calibration& given, KalmanFilter& filter);

}  // namespace haltere
