#include "haltere/core/calibration_limits.h"

namespace haltere {

std::optional<std::string> FaultOf(const ImuIntrinsics& intrinsics) {
  constexpr double kLeastVolume = 1e-3;
  const auto is_regular = [](const Mat3& matrix) {
    return matrix.allFinite() && std::abs(matrix.determinant()) > kLeastVolume;
  };
  if (is_regular(intrinsics.gyro) && is_regular(intrinsics.accel) &&
      intrinsics.gyro_by_accel.allFinite()) {
    return std::nullopt;
  }
  return "the IMU's matrices of scale and alignment must be finite and far from singular";
}

}  // namespace haltere
