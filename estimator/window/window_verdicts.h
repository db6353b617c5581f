#pragma once

#include "haltere/estimator/window/landmark_matching.h"
#include "haltere/geometry/pose_fit.h"
#include "haltere/sensors/observation_log.h"

// Tells an ObservationLog how the window's tests came out.
namespace haltere {

/// Of the newest frame. `variance` is that of a residual, but for the error of the landmark's
/// depth.
void LogFrameFit(const Bundle& window, const std::vector<LandmarkMatch>& matches,
                 const PoseFit& fit, double variance, ObservationLog& log);

/// Of every keyframe, after a solve and before its outliers are removed.
void LogWindowSolve(const Bundle& window, ObservationLog& log);

}  // namespace haltere
