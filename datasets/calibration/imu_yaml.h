#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

ImuNoise ParseImuNoise(const YamlValue& imu);
/// Kalibr's model "scale-misalignment". Adds to `warnings` for each key that would change the IMU's
/// model and is not applied.
ImuIntrinsics ParseImuIntrinsics(const YamlValue& imu, std::vector<std::string>& warnings);

/// The lines that these read back, each starting with `indent`. With `factored`, the gyro's matrix
/// is split as Kalibr does, which costs its last digits.
std::string FormatImu(const Calibration& calibration, bool factored, std::string_view indent);

}  // namespace haltere
