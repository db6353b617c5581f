#pragma once

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"
#include "haltere/sensors/backend_snapshot.h"

namespace haltere {

/// A filter at `start` that knows its position and yaw, and little else. The initialization's
/// measurements are then used anew, so that the covariance is the filter's own.
KalmanFilter MakeFilter(const OdometryOptions& options, const Initialization& initialization,
                        const NavState& start, std::shared_ptr<const CorrectedRig> rig,
                        const Correction& prior_sigmas, std::size_t submaps);

/// At most `count` of the frames, evenly spread, with the first and the last.
std::vector<const InitialFrame*> SpreadFrames(const Initialization& initialization, int count);

/// `replayed` has a clone for each of SpreadFrames. All but the first are moved to where the
/// initialization has them, relative to the first.
FilterState WithInitialPoses(FilterState replayed, const Initialization& initialization);

/// The clones' poses.
std::vector<PastView> PathOf(const FilterState& state);

}  // namespace haltere
