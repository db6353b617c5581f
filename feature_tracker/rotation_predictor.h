#pragma once

#include <optional>
#include <vector>

#include "haltere/core/imu_buffer.h"

namespace haltere {

/// The IMU's mean angular velocity over an interval, from the samples up to its end. Empty if they
/// stop well short of that.
std::optional<Vec3> MeanGyroRate(const ImuBuffer& imu, TimeNs begin_ns, TimeNs end_ns);

/// Predicts how one camera's image turns from a frame to the next: by the gyro, or as it did last
/// time, whichever has lately been closer. So a wrong extrinsic or time offset does no harm.
class RotationPredictor {
 public:
  /// Guesses of R_new_old, the likeliest first. `gyro_rate` is in the camera's frame.
  std::vector<Quat> Predict(double dt_s, const std::optional<Vec3>& gyro_rate) const;

  /// Learns from the rotation that the images then showed.
  void Observe(double dt_s, const std::optional<Vec3>& gyro_rate, const Quat& R_new_old);

 private:
  Vec3 image_rate_ = Vec3::Zero();
  /// Image rate minus gyro rate: the gyro's bias, and the translation that looks like a rotation.
  Vec3 gyro_correction_ = Vec3::Zero();
  double gyro_lead_ = 0;  ///< By how much the gyro's predictions were better, in rad/s.
};

}  // namespace haltere
