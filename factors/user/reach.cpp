#include "haltere/factors/user/reach.h"

#include <algorithm>

#include "haltere/factors/preintegrator.h"

namespace haltere {

Reach::Reach(const NavState& origin, TimeNs t_ns, const ImuBuffer& imu, const ImuNoise& noise)
    : t_ns_(t_ns), dt_(ToSeconds(t_ns - origin.t_ns)), bias_(origin.bias) {
  if (t_ns == origin.t_ns) return;
  const auto [from_ns, to_ns] = std::minmax(origin.t_ns, t_ns);
  const PreintegratedImu integrated = Preintegrate(imu.Between(from_ns, to_ns), noise, bias_);
  for (int row = 0; row < NavState::kSize; row += 3)
    sigmas_.segment<3>(row).setConstant(
        std::sqrt(integrated.covariance.block<3, 3>(row, row).trace() / 3));
  const auto& [position, rotation, velocity] = integrated.increments;
  const Mat<9, 6>& forward = integrated.d_increments_d_bias;
  if (dt_ > 0) {
    rotation_ = rotation;
    increments_ << position, Vec3::Zero(), velocity;
    d_bias_ = forward;
    return;
  }
  // The increments that undo those, in the frame at the interval's end.
  rotation_ = rotation.conjugate();
  const Mat3 R_end_start = rotation_.toRotationMatrix();
  increments_ << R_end_start * (-dt_ * velocity - position), Vec3::Zero(), -R_end_start * velocity;
  const Mat<3, 6> d_angle = forward.middleRows<3>(3);
  d_bias_ << R_end_start * (-dt_ * forward.bottomRows<3>() - forward.topRows<3>()) +
                 Hat(increments_.head<3>()) * d_angle,
      -R_end_start.transpose() * d_angle,
      -R_end_start * forward.bottomRows<3>() + Hat(increments_.tail<3>()) * d_angle;
}

Vec<9> Reach::IncrementsFor(const ImuBias& bias) const {
  Vec6 change;
  change << bias.gyro - bias_.gyro, bias.accel - bias_.accel;
  return increments_ + d_bias_ * change;
}

NavState Reach::From(const NavState& origin) const {
  const Vec3 gravity(0, 0, -kGravity);
  const Vec<9> increments = IncrementsFor(origin.bias);
  const auto& [rotation, position] = origin.T_world_imu;
  return {t_ns_,
          {rotation * rotation_ * Exp(increments.segment<3>(3)),
           position + dt_ * (origin.v_world + dt_ / 2 * gravity) +
               rotation * Vec3(increments.head<3>())},
          origin.v_world + dt_ * gravity + rotation * Vec3(increments.tail<3>()),
          origin.bias};
}

void Reach::PullBack(const NavState& origin, Eigen::Ref<MatX> jacobian) const {
  const Vec<9> increments = IncrementsFor(origin.bias);
  const Mat3 R_world_origin = origin.T_world_imu.rotation.toRotationMatrix();
  const Mat3 d_angle =
      R_world_origin * rotation_.toRotationMatrix() * RightJacobian(-increments.segment<3>(3));
  Mat<9, 6> by_bias;
  by_bias << R_world_origin * d_bias_.topRows<3>(), d_angle * d_bias_.middleRows<3>(3),
      R_world_origin * d_bias_.bottomRows<3>();
  const Vec3 moved = R_world_origin * increments.head<3>();
  const Vec3 accelerated = R_world_origin * increments.tail<3>();
  for (Eigen::Index row = 0; row < jacobian.rows(); ++row) {
    Vec<NavState::kSize> slope = jacobian.row(row).transpose();
    slope.tail<6>() += by_bias.transpose() * slope.head<9>();
    slope.segment<3>(NavState::kRotation) +=
        moved.cross(slope.head<3>()) + accelerated.cross(slope.segment<3>(NavState::kVelocity));
    slope.segment<3>(NavState::kVelocity) += dt_ * slope.head<3>();
    jacobian.row(row) = slope.transpose();
  }
}

}  // namespace haltere
