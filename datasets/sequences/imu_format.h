#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/core/option_table.h"

namespace haltere {

enum class GyroUnit { kAuto, kRadians, kDegrees, kMillidegrees };
enum class AccelUnit { kAuto, kMetres, kG, kMilliG };
enum class ImuOrder { kGyroFirst, kAccelFirst };

/// How the numbers in an IMU file become rad/s and m/s^2 in one right-handed frame.
struct ImuFormat {
  GyroUnit gyro_unit = GyroUnit::kAuto;
  AccelUnit accel_unit = AccelUnit::kAuto;
  ImuOrder order = ImuOrder::kGyroFirst;
  std::string gyro_axes = "x,y,z";
  std::string accel_axes = "x,y,z";

  void Declare(OptionTable& table);
  /// With the units that a header gives in place of kAuto, and otherwise SI's.
  ImuFormat Resolved(std::string_view gyro_header_unit, std::string_view accel_header_unit) const;
};

/// One unit in rad/s or m/s^2.
double SizeOf(GyroUnit unit);
double SizeOf(AccelUnit unit);

/// The signed permutation that "y,-x,z" stands for: its first row picks y. Empty for other text.
std::optional<Mat3> ParseAxes(std::string_view text);
std::string FormatAxes(const Mat3& permutation);
/// All 48 signed permutations, those that change the least first.
std::vector<Mat3> AxisMappings();

}  // namespace haltere
