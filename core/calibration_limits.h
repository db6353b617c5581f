#pragma once

#include <optional>
#include <string>

#include "haltere/core/calibration.h"

namespace haltere {

/// In seconds per second. Beyond it the stamps are in another unit.
constexpr double kLargestDrift = 0.1;

/// Why these cannot be a real IMU's, if so.
std::optional<std::string> FaultOf(const ImuIntrinsics& intrinsics);

}  // namespace haltere
