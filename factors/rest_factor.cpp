#include "haltere/factors/rest_factor.h"

namespace haltere {

MotionResidual RestResidual(const NavState& start, const NavState& end, double speed_sigma_mps) {
  constexpr double kShakePeriodS = 0.05;
  constexpr double kRotationSigmaRad = 1e-3;
  // Shaking comes back, while what the evidence leaves open may be a creep.
  const double position_sigma_m =
      kShakePeriodS * kFirmestRestMps +
      (speed_sigma_mps - kFirmestRestMps) * ToSeconds(end.t_ns - start.t_ns);
  const Mat3 R_start_world = start.T_world_imu.rotation.conjugate().toRotationMatrix();
  const Mat3 R_end_world = end.T_world_imu.rotation.conjugate().toRotationMatrix();
  const Vec3 shift = end.T_world_imu.position - start.T_world_imu.position;
  const Vec3 turn = Log(start.T_world_imu.rotation.conjugate() * end.T_world_imu.rotation);

  MotionResidual residual;
  residual.value.head<9>() << R_start_world * shift / position_sigma_m, turn / kRotationSigmaRad,
      R_end_world * end.v_world / speed_sigma_mps;
  residual.d_end.block<3, 3>(NavState::kPosition, NavState::kPosition) =
      R_start_world / position_sigma_m;
  residual.d_end.block<3, 3>(NavState::kRotation, NavState::kRotation) =
      InverseRightJacobian(turn) * R_end_world / kRotationSigmaRad;
  residual.d_start = -residual.d_end;
  residual.d_start.block<3, 3>(NavState::kPosition, NavState::kRotation) =
      R_start_world * Hat(shift) / position_sigma_m;
  residual.d_end.block<3, 3>(NavState::kVelocity, NavState::kRotation) =
      R_end_world * Hat(end.v_world) / speed_sigma_mps;
  residual.d_end.block<3, 3>(NavState::kVelocity, NavState::kVelocity) =
      R_end_world / speed_sigma_mps;
  return residual;
}

}  // namespace haltere
