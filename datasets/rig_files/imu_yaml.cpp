#include "haltere/datasets/rig_files/imu_yaml.h"

#include <algorithm>

#include <Eigen/Cholesky>
#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

Mat3 MatrixOr(const std::optional<YamlValue>& parent, std::string_view key, const Mat3& otherwise) {
  const std::optional<YamlValue> value = parent ? parent->Find(key) : std::nullopt;
  return value ? Mat3(RowMajor3(value->Numbers(9, "a 3x3 matrix, row after row").data()))
               : otherwise;
}

// Warns unless the key is absent, or holds zeros with `diagonal` on a square matrix's diagonal.
void WarnUnlessNeutral(const YamlValue& parent, std::string_view key, double diagonal,
                       std::vector<std::string>& warnings) {
  const std::optional<YamlValue> value = parent.Find(key);
  if (!value) return;
  const YamlValue list = value->IsMapping() ? value->Get("data") : *value;
  const std::vector<double> numbers = list.IsList() ? list.Numbers() : std::vector{list.Number()};
  const auto side = static_cast<std::size_t>(std::sqrt(numbers.size()));
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] == (i % (side + 1) == 0 ? diagonal : 0)) continue;
    warnings.push_back(fmt::format("{}: {} would change the IMU's model, and is not applied",
                                   value->Place(), value->key()));
    return;
  }
}

void WarnOfUnapplied(const YamlValue& imu, std::vector<std::string>& warnings) {
  // Kalibr's for a further IMU, and OpenVINS's intrinsics.
  for (const char* key : {"T_i_b", "Tw", "Ta", "R_IMUtoGYRO", "R_IMUtoACC"})
    WarnUnlessNeutral(imu, key, 1, warnings);
  for (const char* key : {"time_offset", "Tg"}) WarnUnlessNeutral(imu, key, 0, warnings);
  if (const std::optional<YamlValue> accel = imu.Find("accelerometers")) {
    for (const char* key : {"rx_i", "ry_i", "rz_i"}) WarnUnlessNeutral(*accel, key, 0, warnings);
  }
}

std::string FormatMatrix(std::string_view indent, std::string_view key, const RowMajor3& matrix) {
  std::string text = fmt::format("{}  {}:\n", indent, key);
  for (int row = 0; row < 3; ++row)
    text += fmt::format("{}  - {}\n", indent, FormatYamlList({&matrix(row, 0), 3}));
  return text;
}

}  // namespace

ImuNoise ParseImuNoise(const YamlValue& imu, const NoiseKeys& keys) {
  const auto positive = [&](std::string_view key) {
    const YamlValue value = imu.Get(key);
    const double number =
        value.IsList() ? std::ranges::max(value.Numbers(3, "x, y, z")) : value.Number();
    if (number <= 0) value.Fail("must be above zero; the IMU's datasheet gives a start");
    return number;
  };
  return {positive(keys[0]), positive(keys[1]), positive(keys[2]), positive(keys[3])};
}

ImuIntrinsics ParseImuIntrinsics(const YamlValue& imu, std::vector<std::string>& warnings) {
  WarnOfUnapplied(imu, warnings);
  const std::optional<YamlValue> gyro = imu.Find("gyroscopes");
  const std::optional<YamlValue> accel = imu.Find("accelerometers");
  const Mat3 R_gyro_imu = MatrixOr(gyro, "C_gyro_i", Mat3::Identity());
  ImuIntrinsics intrinsics{MatrixOr(gyro, "M", Mat3::Identity()) * R_gyro_imu,
                           MatrixOr(accel, "M", Mat3::Identity()),
                           MatrixOr(gyro, "A", Mat3::Zero()) * R_gyro_imu};
  if (const std::optional<std::string> fault = FaultOf(intrinsics)) {
    gyro.value_or(accel.value_or(imu)).Fail("or its neighbour is wrong: " + *fault);
  }
  return intrinsics;
}

std::string FormatImu(const Calibration& calibration, bool factored, std::string_view indent) {
  const ImuNoise& noise = calibration.imu_noise;
  std::string text = FormatNumberLine(indent, "gyroscope_noise_density", noise.gyro_density) +
                     FormatNumberLine(indent, "gyroscope_random_walk", noise.gyro_random_walk) +
                     FormatNumberLine(indent, "accelerometer_noise_density", noise.accel_density) +
                     FormatNumberLine(indent, "accelerometer_random_walk", noise.accel_random_walk);
  const auto& [gyro, accel, gyro_by_accel] = calibration.imu_intrinsics;
  if (gyro.isIdentity(0) && accel.isIdentity(0) && gyro_by_accel.isZero(0)) return text;

  const bool splits = factored && gyro.determinant() > 0;
  const Mat3 scale = splits ? Mat3(Mat3(gyro * gyro.transpose()).llt().matrixL()) : gyro;
  const Mat3 R_gyro_imu = splits ? Mat3(scale.inverse() * gyro) : Mat3::Identity();
  return text + fmt::format("{0}model: scale-misalignment\n{0}accelerometers:\n", indent) +
         FormatMatrix(indent, "M", accel) + fmt::format("{}gyroscopes:\n", indent) +
         FormatMatrix(indent, "M", scale) +
         FormatMatrix(indent, "A", gyro_by_accel * R_gyro_imu.transpose()) +
         FormatMatrix(indent, "C_gyro_i", R_gyro_imu);
}

}  // namespace haltere
