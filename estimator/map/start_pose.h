#pragma once

#include "haltere/core/imu_buffer.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// The initialization's first state in the map's frame, given the IMU's pose there at the frame
/// stamped `first_stamp_ns`. The IMU bridges the time between the two. Throws InputError if it
/// cannot, or if the pose contradicts gravity.
NavState StartInMap(const Pose& T_map_imu, TimeNs first_stamp_ns,
                    const Initialization& initialization, const ImuBuffer& imu);

}  // namespace haltere
