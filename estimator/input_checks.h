#pragma once

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/estimator/odometry_options.h"

// What Odometry refuses. Each function throws InputError.
namespace haltere {

/// The calibration with only the cameras that `options` selects.
Calibration CheckedSelection(const OdometryOptions& options, Calibration calibration);

/// Refuses stamps so large that a difference of two could overflow.
void CheckStamp(TimeNs t_ns);

/// Also drops what belongs to cameras that `calibration` lacks.
Frame CheckedFrame(Frame frame, const Calibration& calibration);
/// The same, and sorts the features.
TrackedFrame CheckedTracks(TrackedFrame tracks, const Calibration& calibration);

}  // namespace haltere
