#include "haltere/datasets/sequences/imu_format.h"

#include <algorithm>
#include <array>

#include "haltere/core/so3.h"
#include "haltere/datasets/tables/fields.h"

namespace haltere {
namespace {

GyroUnit GyroUnitNamed(std::string_view name) {
  if (name.starts_with("mdeg") || name == "mdps") return GyroUnit::kMillidegrees;
  const bool is_degrees = name.starts_with("deg") || name.starts_with("°") || name == "dps";
  return is_degrees ? GyroUnit::kDegrees : GyroUnit::kRadians;
}

AccelUnit AccelUnitNamed(std::string_view name) {
  if (name == "mg") return AccelUnit::kMilliG;
  return name == "g" ? AccelUnit::kG : AccelUnit::kMetres;
}

}  // namespace

void ImuFormat::Declare(OptionTable& table) {
  table.AddChoice("gyro_unit", gyro_unit, {"auto", "rad/s", "deg/s", "mdeg/s"},
                  "The gyro's unit in the IMU file; auto takes the header's, or else rad/s.");
  table.AddChoice("accel_unit", accel_unit, {"auto", "m/s2", "g", "mg"},
                  "The accelerometer's unit; auto takes the header's, or else m/s2.");
  table.AddChoice("order", order, {"gyro_first", "accel_first"},
                  "With accel_first, the two groups of three columns change places.");
  const auto is_axes = [](std::string_view text) { return ParseAxes(text).has_value(); };
  const char* allowed = "x, y and z in any order and with any signs, as in y,-x,z";
  table.Add("gyro_axes", gyro_axes, allowed, is_axes,
            "Which of the file's gyro columns become x, y and z.");
  table.Add("accel_axes", accel_axes, allowed, is_axes, "The same for the accelerometer.");
}

ImuFormat ImuFormat::Resolved(std::string_view gyro_header_unit,
                              std::string_view accel_header_unit) const {
  ImuFormat resolved = *this;
  if (gyro_unit == GyroUnit::kAuto) resolved.gyro_unit = GyroUnitNamed(gyro_header_unit);
  if (accel_unit == AccelUnit::kAuto) resolved.accel_unit = AccelUnitNamed(accel_header_unit);
  return resolved;
}

double SizeOf(GyroUnit unit) {
  constexpr std::array<double, 4> kSizes = {1, 1, kRadiansPerDegree, kRadiansPerDegree / 1000};
  return kSizes.at(static_cast<std::size_t>(unit));
}

double SizeOf(AccelUnit unit) {
  constexpr double kStandardGravity = 9.80665;
  constexpr std::array<double, 4> kSizes = {1, 1, kStandardGravity, kStandardGravity / 1000};
  return kSizes.at(static_cast<std::size_t>(unit));
}

std::optional<Mat3> ParseAxes(std::string_view text) {
  std::vector<std::string_view> axes;
  SplitFields(text, Separator::kComma, axes);
  if (axes.size() != 3) return std::nullopt;
  Mat3 permutation = Mat3::Zero();
  for (int row = 0; row < 3; ++row) {
    const bool is_negated = axes[row].starts_with('-');
    const std::string_view axis = axes[row].substr(is_negated ? 1 : 0);
    if (axis != "x" && axis != "y" && axis != "z") return std::nullopt;
    permutation(row, axis[0] - 'x') = is_negated ? -1 : 1;
  }
  return permutation.determinant() != 0 ? std::optional(permutation) : std::nullopt;
}

std::string FormatAxes(const Mat3& permutation) {
  std::string text;
  for (int row = 0; row < 3; ++row) {
    int axis = 0;
    permutation.row(row).cwiseAbs().maxCoeff(&axis);
    if (row > 0) text += ',';
    if (permutation(row, axis) < 0) text += '-';
    text += static_cast<char>('x' + axis);
  }
  return text;
}

std::vector<Mat3> AxisMappings() {
  std::vector<Mat3> mappings;
  std::array axes = {0, 1, 2};
  do {
    for (int signs = 0; signs < 8; ++signs) {
      Mat3& mapping = mappings.emplace_back(Mat3::Zero());
      for (int row = 0; row < 3; ++row) mapping(row, axes[row]) = (signs >> row) % 2 == 0 ? 1 : -1;
    }
  } while (std::ranges::next_permutation(axes).found);
  std::ranges::stable_sort(
      mappings, {}, [](const Mat3& mapping) { return (mapping.diagonal().array() != 1).count(); });
  return mappings;
}

}  // namespace haltere
