#include "haltere/factors/preintegrated_imu.h"

namespace haltere {

Vec<9> PreintegratedImu::ChangeFor(const ImuBias& other_bias, const ImuGains& other_gains) const {
  Vec6 bias_change;
  bias_change << other_bias.gyro - bias.gyro, other_bias.accel - bias.accel;
  return d_increments_d_bias * bias_change + d_increments_d_gains.lazyProduct(other_gains - gains);
}

ImuIncrements PreintegratedImu::CorrectedFor(const ImuBias& other_bias,
                                             const ImuGains& other_gains) const {
  const Vec<9> change = ChangeFor(other_bias, other_gains);
  return {increments.position + change.segment<3>(NavState::kPosition),
          increments.rotation * Exp(change.segment<3>(NavState::kRotation)),
          increments.velocity + change.segment<3>(NavState::kVelocity)};
}

NavState PreintegratedImu::Predict(const NavState& start) const {
  const ImuIncrements corrected = CorrectedFor(start.bias);
  const double dt = duration_s();
  const Vec3 gravity(0, 0, -kGravity);
  NavState end = start;
  end.t_ns += duration_ns;
  end.T_world_imu = start.T_world_imu * Pose{corrected.rotation, corrected.position};
  end.T_world_imu.position += start.v_world * dt + gravity * (dt * dt / 2);
  end.v_world += gravity * dt + start.T_world_imu.rotation * corrected.velocity;
  return end;
}

}  // namespace haltere
