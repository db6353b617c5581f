#pragma once

#include "haltere/feature_tracker/camera_tracker.h"

namespace haltere {

/// Makes the follower's tracks a subset of the leader's: ends those that the leader lacks or that
/// break the epipolar constraint, and looks for the leader's others. Those from `first_new_id` on
/// are always sought, the older ones only now and then, as `frame_index` counts up. Both cameras
/// must have an image.
void MatchStereo(const TrackerOptions& options, const CameraTracker& leader,
                 CameraTracker& follower, TrackId first_new_id, std::int64_t frame_index);

}  // namespace haltere
