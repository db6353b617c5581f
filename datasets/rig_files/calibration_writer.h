#pragma once

#include <filesystem>

#include "haltere/core/calibration.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// One file in the format of Kalibr's camchain-imucam, with the IMU under imu0.
void WriteKalibrFile(const std::filesystem::path& path, const Calibration& calibration);

/// The sensor.yaml of the IMU and of each camera, and the cameras' masks. It is for frames whose
/// images share one stamp.
void WriteSensorFiles(const Sequence& sequence, const Calibration& calibration);

}  // namespace haltere
