#pragma once

#include <array>
#include <optional>
#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/estimator/filter/clone_cameras.h"

namespace haltere {

/// One track in the newest clone. A landmark claims it, so that no constraint uses it too.
struct ObservedFeature {
  TrackId id = 0;
  std::vector<CloneObservation> observations;  ///< By camera, each pixel before its depth.
  Vec2 raw_pixel = Vec2::Zero();               ///< In the first camera that sees it, as tracked.
  std::array<std::uint8_t, 3> rgb = {};
  bool claimed = false;
  bool agrees = false;  ///< With the estimate.
};

/// In ascending order of id.
using ObservedFrame = std::vector<ObservedFeature>;

/// Takes out the rolling shutter's effect, as for points at the given inverse depth.
ObservedFrame ObserveFrame(const TrackedFrame& tracks, const Calibration& calibration, int slot,
                           const FrameTiming& timing, double inverse_depth);

/// Null if there is none.
ObservedFeature* FindObserved(ObservedFrame& frame, TrackId id);
/// The track's pixel in that camera, or null.
const CloneObservation* FindObservation(const ObservedFrame& frame, TrackId id, int camera);
/// The one at that place among the track's observations, or null.
const CloneObservation* NthObservation(const ObservedFrame& frame, TrackId id, std::size_t n);

}  // namespace haltere
