#pragma once

#include <optional>
#include <span>

#include "haltere/calibration/rough_camera.h"
#include "haltere/initialization/inertial/gyro_path.h"

namespace haltere {

/// The focal length, the rotation and the time offset, from how the flow near the image's centre
/// changes with the gyro's rate. Rotation rates change faster than the speed does, so this needs
/// neither a lens nor depths, and is good to some degrees. It takes the first camera's tracks, and
/// searches around `start`'s offset. Empty if the gyro explains little of the flow.
std::optional<RoughCamera> AlignFlowWithGyro(std::span<const TrackedFrame> frames,
                                             const GyroPath& gyro, const RoughCamera& start);

/// Every so many frames lie this far apart, at the recording's usual rate.
std::size_t StrideOf(std::span<const TrackedFrame> frames, double spacing_s);

}  // namespace haltere
