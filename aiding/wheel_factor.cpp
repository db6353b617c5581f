#include "haltere/aiding/wheel_factor.h"

#include "haltere/core/so3.h"
#include "haltere/graph/variable.h"

namespace haltere {
namespace {

struct AxleMotion {
  explicit AxleMotion(const FactorArguments& x)
      : T_imu_axle(PoseAt(x.variables[0].data())),
        from(x.states[0].T_world_imu * T_imu_axle),
        to(x.states[1].T_world_imu * T_imu_axle),
        angle(Log(from.rotation.conjugate() * to.rotation)),
        R_world_middle(from.rotation * Exp(angle / 2)),
        chord(R_world_middle.conjugate() * (to.position - from.position)) {}

  Pose T_imu_axle;
  Pose from;
  Pose to;
  Vec3 angle;
  Quat R_world_middle;
  Vec3 chord;
};

// By hand, since automatic differentiation would double what the wheels cost.
Mat<4, 38> WheelJacobian(const FactorArguments& x) {
  const AxleMotion axle(x);
  const Vec2 gains(x.variables[1].data());
  const Mat3 R_middle_world = axle.R_world_middle.conjugate().toRotationMatrix();
  // With E the half turn, the middle frame rotates by inv(I + E) (E from + to).
  const Mat3 half_turn = (axle.R_world_middle * axle.from.rotation.conjugate()).toRotationMatrix();
  const Mat3 share_of_to = (Mat3::Identity() + half_turn).inverse();
  const Mat3 d_middle = R_middle_world * Hat(axle.to.position - axle.from.position);
  const Mat<1, 3> d_turn =
      InverseRightJacobian(axle.angle).row(2) * axle.to.rotation.conjugate().toRotationMatrix();

  Mat<4, 38> jacobian = Mat<4, 38>::Zero();
  for (const int end : {0, 1}) {
    const double sign = end == 0 ? -1 : 1;
    const Mat3 R_world_imu = x.states[end].T_world_imu.rotation.toRotationMatrix();
    Mat<4, 3> d_rotation;
    d_rotation << d_middle * (end == 0 ? Mat3(share_of_to * half_turn) : share_of_to),
        sign * d_turn;
    auto d_state = jacobian.middleCols<6>(Eigen::Index{NavState::kSize} * end);
    d_state.topLeftCorner<3, 3>() = sign * R_middle_world;
    d_state.rightCols<3>() = d_rotation;
    d_state.topRightCorner<3, 3>() -=
        sign * R_middle_world * Hat(R_world_imu * axle.T_imu_axle.position);
    jacobian.block<3, 3>(0, 30) += sign * R_middle_world * R_world_imu;
    jacobian.middleCols<3>(33) += d_rotation * R_world_imu;
  }
  jacobian.row(0) *= gains[0];
  jacobian.row(3) *= gains[1];
  jacobian(0, 36) = axle.chord.x();
  jacobian(3, 37) = axle.angle.z();
  return jacobian;
}

}  // namespace

UserFactor WheelFactor(const WheelIncrement& measured, const Vec<4>& sigmas, VariableId mount,
                       VariableId gains) {
  const Vec<4> weights = sigmas.cwiseInverse();
  return {.name = "wheels",
          .t_ns = {measured.begin_ns, measured.end_ns},
          .variables = {mount, gains},
          .loss = {RobustLoss::kCauchy, 4},
          .residual = [=](const FactorArguments& x) -> UserVector {
            const AxleMotion axle(x);
            return weights.cwiseProduct(
                Vec<4>(x.variables[1][0] * axle.chord.x() - measured.chord_m.x(),
                       axle.chord.y() - measured.chord_m.y(), axle.chord.z(),
                       x.variables[1][1] * axle.angle.z() - measured.turn_rad));
          },
          .jacobian = [=](const FactorArguments& x) -> UserMatrix {
            return weights.asDiagonal() * WheelJacobian(x);
          }};
}

}  // namespace haltere
