#include "haltere/factors/rest_factor.h"

namespace haltere {

FactorPtr MakeStillPoseFactor(Key from, Key to, double duration_s, double speed_sigma_mps) {
  constexpr double kShakePeriodS = 0.05;
  constexpr double kRotationSigmaRad = 1e-3;
  // Shaking comes back, while what the evidence leaves open may be a creep.
  const double sigma_m =
      kShakePeriodS * kFirmestRestMps + (speed_sigma_mps - kFirmestRestMps) * duration_s;
  return MakeFactor("rest", {from, to}, 6, [=](const Arguments& x, VecX& residual, MatX* jacobian) {
    const Pose start = x.pose(0);
    const Pose end = x.pose(1);
    const Mat3 d_position = start.rotation.conjugate().toRotationMatrix() / sigma_m;
    const Vec3 shift = end.position - start.position;
    const Vec3 angle = Log(start.rotation.conjugate() * end.rotation);
    residual << d_position * shift, angle / kRotationSigmaRad;
    if (jacobian == nullptr) return;
    const Mat3 d_rotation = InverseRightJacobian(angle) *
                            end.rotation.conjugate().toRotationMatrix() / kRotationSigmaRad;
    *jacobian << -d_position, d_position * Hat(shift), d_position, Mat3::Zero(),  //
        Mat3::Zero(), -d_rotation, Mat3::Zero(), d_rotation;
  });
}

FactorPtr MakeZeroVelocityFactor(const StateKeys& state, double speed_sigma_mps) {
  return MakeFactor(
      "rest", state.both(), 3, [=](const Arguments& x, VecX& residual, MatX* jacobian) {
        const Vec3 v_world = x.vector<3>(1);
        const Mat3 d_velocity = x.pose(0).rotation.conjugate().toRotationMatrix() / speed_sigma_mps;
        residual = d_velocity * v_world;
        if (jacobian == nullptr) return;
        jacobian->middleCols<6>(NavState::kRotation) << d_velocity * Hat(v_world), d_velocity;
      });
}

}  // namespace haltere
