#pragma once

#include <span>

#include "haltere/calibration/rough_camera.h"
#include "haltere/initialization/inertial/gyro_path.h"

namespace haltere {

/// Improves all of a rough camera, so that the gyro's rotations between pairs of frames leave flow
/// that some translation explains. It takes the first camera's tracks, and tries several lenses.
RoughCamera AlignEpipolarLines(std::span<const TrackedFrame> frames, const GyroPath& gyro,
                               const RoughCamera& start);

}  // namespace haltere
