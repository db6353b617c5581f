#include "haltere/estimator/bridge.h"

#include "haltere/core/so3.h"

namespace haltere {

Mat6 Bridge::Join(Initialization& initialization) const {
  const NavState& carried = prediction_.state();
  const NavState& found = initialization.frames.back().state;
  const Quat yaw =
      Exp(TwistAboutZ(carried.T_world_imu.rotation * found.T_world_imu.rotation.conjugate()) *
          Vec3::UnitZ());
  // The new start knows the velocity. A constant error of the acceleration explains the IMU's miss,
  // but so might others, and the IMU may be what failed: what it corrects stays as uncertainty.
  const Vec3 correction = (yaw * found.v_world - carried.v_world) * (prediction_.elapsed_s() / 2);
  const double tilt_miss_rad =
      carried.T_world_imu.rotation.angularDistance(yaw * found.T_world_imu.rotation);
  const Pose T_old_new{
      yaw, carried.T_world_imu.position + correction - yaw * found.T_world_imu.position};
  for (InitialFrame& frame : initialization.frames) {
    frame.state.T_world_imu = T_old_new * frame.state.T_world_imu;
    frame.state.v_world = yaw * frame.state.v_world;
  }
  for (auto& [id, point] : initialization.points_world) point = T_old_new * point;

  const StateCovariance covariance = prediction_.Covariance();
  Mat6 joined = drift_;
  joined.topLeftCorner<3, 3>() +=
      covariance.topLeftCorner<3, 3>() + correction.squaredNorm() * Mat3::Identity();
  joined(5, 5) += covariance(5, 5) + tilt_miss_rad * tilt_miss_rad;
  return joined;
}

}  // namespace haltere
