#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// The keys of the gyro's and the accelerometer's white noise, then of their random walks.
using NoiseKeys = std::array<std::string_view, 4>;
constexpr NoiseKeys kKalibrNoiseKeys = {"gyroscope_noise_density", "accelerometer_noise_density",
                                        "gyroscope_random_walk", "accelerometer_random_walk"};

/// Of values per axis, the largest counts.
ImuNoise ParseImuNoise(const YamlValue& imu, const NoiseKeys& keys = kKalibrNoiseKeys);
/// Kalibr's model "scale-misalignment". Adds to `warnings` for each key that would change the IMU's
/// model and is not applied.
ImuIntrinsics ParseImuIntrinsics(const YamlValue& imu, std::vector<std::string>& warnings);

/// The lines that these read back, each starting with `indent`. With `factored`, the gyro's matrix
/// is split as Kalibr does, which costs its last digits.
std::string FormatImu(const Calibration& calibration, bool factored, std::string_view indent);

}  // namespace haltere
