#include "haltere/factors/rest_factor.h"

namespace haltere {

MotionResidual RestResidual(const NavState& start, const NavState& end) {
  constexpr int kP = NavState::kPosition;
  constexpr int kR = NavState::kRotation;
  constexpr int kV = NavState::kVelocity;
  // What running motors shake a landed drone by.
  constexpr double kPositionSigmaM = 5e-4;
  constexpr double kRotationSigmaRad = 1e-3;
  constexpr double kSpeedSigmaMps = 1e-2;
  const Mat3 R_start_world = start.T_world_imu.rotation.conjugate().toRotationMatrix();
  const Mat3 R_end_world = end.T_world_imu.rotation.conjugate().toRotationMatrix();
  const Vec3 shift = end.T_world_imu.position - start.T_world_imu.position;
  const Vec3 turn = Log(start.T_world_imu.rotation.conjugate() * end.T_world_imu.rotation);

  MotionResidual residual;
  residual.value.head<9>() << R_start_world * shift / kPositionSigmaM, turn / kRotationSigmaRad,
      R_end_world * end.v_world / kSpeedSigmaMps;
  residual.d_end.block<3, 3>(kP, kP) = R_start_world / kPositionSigmaM;
  residual.d_end.block<3, 3>(kR, kR) = InverseRightJacobian(turn) * R_end_world / kRotationSigmaRad;
  residual.d_start = -residual.d_end;
  residual.d_start.block<3, 3>(kP, kR) = R_start_world * Hat(shift) / kPositionSigmaM;
  residual.d_end.block<3, 3>(kV, kR) = R_end_world * Hat(end.v_world) / kSpeedSigmaMps;
  residual.d_end.block<3, 3>(kV, kV) = R_end_world / kSpeedSigmaMps;
  return residual;
}

}  // namespace haltere
