#include "haltere/estimator/map/start_pose.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/factors/preintegrator.h"

namespace haltere {
namespace {

// Solves PreintegratedImu::Predict for the start.
Pose PoseBefore(const PreintegratedImu& imu, const NavState& end) {
  const double dt = imu.duration_s();
  const Vec3 gravity(0, 0, -kGravity);
  const Quat rotation = end.T_world_imu.rotation * imu.increments.rotation.conjugate();
  const Vec3 velocity = end.v_world - gravity * dt - rotation * imu.increments.velocity;
  return {rotation, end.T_world_imu.position - velocity * dt - gravity * (dt * dt / 2) -
                        rotation * imu.increments.position};
}

}  // namespace

NavState StartInMap(const Pose& T_map_imu, TimeNs first_stamp_ns,
                    const Initialization& initialization, const ImuBuffer& imu) {
  const InitialFrame& frame = initialization.frames.front();
  NavState state = frame.state;
  const TimeNs waited_ns = frame.tracks.t_ns - first_stamp_ns;
  constexpr double kLongestBridgeS = 5;
  if (ToSeconds(waited_ns) > kLongestBridgeS) {
    throw InputError(fmt::format(
        "map.start_pose: the estimator started {:.1f} s after the first frame, too late to know "
        "where it is; add that to start_s and give the pose at that time",
        ToSeconds(waited_ns)));
  }
  const Pose T_world_imu =
      PoseBefore(Preintegrate(imu.Between(state.t_ns - waited_ns, state.t_ns),
                              initialization.calibration.imu_noise, state.bias),
                 state);
  const Pose T_map_world = T_map_imu * T_world_imu.Inverse();
  const double tilt_deg =
      std::acos(std::clamp((T_map_world.rotation * Vec3::UnitZ()).z(), -1.0, 1.0)) /
      kRadiansPerDegree;
  constexpr double kLargestTiltDeg = 15;
  if (tilt_deg > kLargestTiltDeg) {
    throw InputError(
        fmt::format("map.start_pose: its tilt is {:.0f} degrees from what the IMU measures; give "
                    "the IMU's pose, not the camera's, in a cloud whose z points up",
                    tilt_deg));
  }
  state.T_world_imu = T_map_world * state.T_world_imu;
  state.v_world = T_map_world.rotation * state.v_world;
  return state;
}

}  // namespace haltere
