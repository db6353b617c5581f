#pragma once

#include <filesystem>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// What the Android logger VideoIMUCapture saves beside its video, in one Protobuf message.
struct CaptureLog {
  std::vector<ImuSample> imu;
  std::vector<TimeNs> frames_ns;
};

bool IsCaptureLog(const std::filesystem::path& path);
/// Both lists have rising stamps, and neither is empty. Throws InputError.
CaptureLog ReadCaptureLog(const std::filesystem::path& path);

}  // namespace haltere
