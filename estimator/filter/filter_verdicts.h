#pragma once

#include "haltere/estimator/filter/observed_frame.h"
#include "haltere/estimator/filter/visual_model.h"

// Tells the model's ObservationLog how the filter's gates came out. Without one, these do nothing.
namespace haltere {

/// After the update with each landmark's n-th observation in the newest clone. `passed` are indices
/// of landmarks.
void LogLandmarkGate(const FilterState& state, const ObservedFrame& frame, std::size_t n,
                     const std::vector<std::size_t>& passed, const VisualModel& model);

/// With the residuals from the point that fits these observations best.
void LogTrackGate(const FilterState& state, const CloneCameras& cameras, TrackId id,
                  const std::vector<CloneObservation>& observations, bool passed,
                  const VisualModel& model);

}  // namespace haltere
