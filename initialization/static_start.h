#pragma once

#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// The states of a rig that stood still, at any attitude, from `since_ns` (on the IMU's clock) to
/// the last of `frames`. Earlier frames are left out.
Initialization StartAtRest(const std::vector<TrackedFrame>& frames, TimeNs since_ns,
                           const ImuBuffer& imu, const Calibration& calibration);

}  // namespace haltere
