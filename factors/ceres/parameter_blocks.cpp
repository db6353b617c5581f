#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {

PoseBlock ToPoseBlock(const Pose& pose) {
  PoseBlock block{};
  Eigen::Map<Vec<7>>(block.data()) << pose.position, pose.rotation.coeffs();
  return block;
}

MotionBlock ToMotionBlock(const NavState& state) {
  MotionBlock block{};
  Eigen::Map<Vec<9>>(block.data()) << state.v_world, state.bias.gyro, state.bias.accel;
  return block;
}

Pose ReadPose(const double* pose_block) {
  return {Quat(pose_block + 3).normalized(), Vec3(pose_block)};
}

NavState ReadState(const double* pose_block, const double* motion_block, TimeNs t_ns) {
  return {t_ns,
          ReadPose(pose_block),
          Vec3(motion_block),
          {Vec3(motion_block + 3), Vec3(motion_block + 6)}};
}

void WriteJacobian(const Eigen::Ref<const MatX>& jacobian, double* destination) {
  if (destination == nullptr) return;
  Eigen::Map<MatX>(destination, jacobian.cols(), jacobian.rows()) = jacobian.transpose();
}

void WritePoseJacobian(const Eigen::Ref<const MatX>& d_step, const double* pose_block,
                       double* destination) {
  if (destination == nullptr) return;
  const Quat rotation(pose_block + 3);
  Mat<3, 4> d_angle_d_quaternion;
  d_angle_d_quaternion << rotation.w() * Mat3::Identity() + Hat(rotation.vec()), -rotation.vec();
  for (Eigen::Index row = 0; row < d_step.rows(); ++row) {
    const Mat<1, 6> by_step = d_step.row(row);
    Eigen::Map<Mat<1, 7>>(destination + 7 * row) << by_step.head<3>(),
        2 * by_step.tail<3>() * d_angle_d_quaternion;
  }
}

}  // namespace haltere
