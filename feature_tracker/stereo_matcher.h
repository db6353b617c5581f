#pragma once

#include "haltere/feature_tracker/camera_tracker.h"

namespace haltere {

struct StereoTask {
  Pose T_to_from;  ///< Between the two cameras' last images.
  /// Tracks from this id on are always sought, the older ones only now and then, as `frame_index`
  /// counts up.
  TrackId first_new_id = 0;
  std::int64_t frame_index = 0;
  bool retests_matches = true;  ///< Otherwise only new matches must pass the tests.
};

/// Looks for the tracks of `from` in the last image of `to`, and ends those there that both have
/// but that break the epipolar constraint. Both cameras must have had an image.
void MatchStereo(const TrackerOptions& options, const CameraTracker& from, CameraTracker& to,
                 const StereoTask& task);

}  // namespace haltere
