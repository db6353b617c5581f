#pragma once

#include "haltere/estimator/smoother/batch.h"

namespace haltere {

/// Gives every keyframe a state, all in one world frame. It takes the causal estimates where there
/// are any, of which it needs one. From those it works into the stretches without, a second at a
/// time, by the IMU and a small bundle adjustment. With `share_frame`, the stretches between
/// restarts are in one frame already.
std::vector<NavState> GuessStates(std::span<const RecordedKeyframe> keyframes, bool share_frame,
                                  BatchSetup& setup);

}  // namespace haltere
