#include "haltere/factors/imu_factor.h"

#include <Eigen/Cholesky>

#include "haltere/graph/dense_kernels.h"

namespace haltere {

MotionResidual ImuResidual(const PreintegratedImu& imu, const NavState& start, const NavState& end,
                           const ImuGains& gains, GainsJacobian* d_gains) {
  constexpr int kP = NavState::kPosition;
  constexpr int kR = NavState::kRotation;
  constexpr int kV = NavState::kVelocity;
  constexpr int kBias = NavState::kGyroBias;
  const double dt = imu.duration_s();
  const Vec3 gravity(0, 0, -kGravity);
  const ImuIncrements measured = imu.CorrectedFor(start.bias, gains);
  const Mat3 R_start_world = start.T_world_imu.rotation.conjugate().toRotationMatrix();
  const Vec3 dp_world = end.T_world_imu.position - start.T_world_imu.position - start.v_world * dt -
                        gravity * (dt * dt / 2);
  const Vec3 dv_world = end.v_world - start.v_world - gravity * dt;
  const Quat rotation_error =
      (start.T_world_imu.rotation * measured.rotation).conjugate() * end.T_world_imu.rotation;
  const Vec3 angle_error = Log(rotation_error);

  MotionResidual residual;
  residual.value << R_start_world * dp_world - measured.position, angle_error,
      R_start_world * dv_world - measured.velocity, end.bias.gyro - start.bias.gyro,
      end.bias.accel - start.bias.accel;

  const Mat3 d_angle = InverseRightJacobian(angle_error);
  Mat<15>& d_end = residual.d_end;
  d_end.block<3, 3>(kP, kP) = R_start_world;
  d_end.block<3, 3>(kR, kR) = d_angle * end.T_world_imu.rotation.conjugate().toRotationMatrix();
  d_end.block<3, 3>(kV, kV) = R_start_world;
  d_end.block<6, 6>(kBias, kBias).setIdentity();

  Mat<15>& d_start = residual.d_start;
  d_start = -d_end;
  d_start.block<3, 3>(kP, kR) = R_start_world * Hat(dp_world);
  d_start.block<3, 3>(kP, kV) = -dt * R_start_world;
  d_start.block<3, 3>(kV, kR) = R_start_world * Hat(dv_world);
  d_start.block<9, 6>(0, kBias) = -imu.d_increments_d_bias;
  const Mat3 d_rotation =
      -d_angle.transpose() * RightJacobian(imu.ChangeFor(start.bias, gains).segment<3>(kR));
  d_start.block<3, 3>(kR, kBias) = d_rotation * imu.d_increments_d_bias.block<3, 3>(kR, 0);
  if (d_gains != nullptr) {
    *d_gains << -imu.d_increments_d_gains, Mat<6, kGainCount>::Zero();
    d_gains->middleRows<3>(kR) = d_rotation * imu.d_increments_d_gains.middleRows<3>(kR);
  }
  return residual;
}

ImuFactor::ImuFactor(const StateKeys& start, const StateKeys& end, Key gains,
                     const PreintegratedImu& imu, const ImuGains& given_gains, Loss loss)
    : Factor("IMU", {start.pose, start.motion, end.pose, end.motion, gains}, 15, loss),
      imu_(imu),
      given_gains_(given_gains),
      minus_sqrt_information_(imu.covariance.llt().matrixL().solve(-Mat<15>::Identity())) {}

void ImuFactor::Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const {
  const bool with_gains = jacobian != nullptr && x.Wants(4);
  GainsJacobian d_gains;
  const MotionResidual raw =
      ImuResidual(imu_, StateAt(x, 0), StateAt(x, 2), given_gains_ + x.vector<kGainCount>(4),
                  with_gains ? &d_gains : nullptr);
  residual = -minus_sqrt_information_.lazyProduct(raw.value);
  if (jacobian == nullptr) return;
  const auto whiten = [&](int column, const Mat<15>& transposed) {
    SubtractProduct(jacobian->middleCols(column, 15), minus_sqrt_information_, transposed);
  };
  whiten(0, raw.d_start.transpose());
  whiten(15, raw.d_end.transpose());
  if (with_gains) whiten(30, d_gains.transpose());
}

Propagation Propagate(const PreintegratedImu& imu, const NavState& start) {
  const NavState end = imu.Predict(start);
  GainsJacobian d_gains;
  const MotionResidual residual = ImuResidual(imu, start, end, imu.gains, &d_gains);
  // Where the residual is zero, d_end is a block-diagonal rotation: its transpose inverts it.
  const Mat<15> to_world = residual.d_end.transpose();
  return {end, -to_world * residual.d_start, to_world * imu.covariance * residual.d_end,
          -to_world * d_gains};
}

StateCovariance CovarianceGivenStartPose(const Propagation& propagation,
                                         const StateCovariance& start) {
  const StateCovariance given_pose =
      start - start.leftCols<6>().lazyProduct(
                  Mat6(start.topLeftCorner<6, 6>()).llt().solve(start.topRows<6>()).eval());
  const StateCovariance carried = propagation.transition.lazyProduct(given_pose);
  return carried.lazyProduct(propagation.transition.transpose()) + propagation.noise;
}

}  // namespace haltere
