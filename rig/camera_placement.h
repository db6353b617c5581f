#pragma once

#include "haltere/core/measurements.h"
#include "haltere/core/pose.h"
#include "haltere/core/state.h"

namespace haltere {

/// What it takes to move a frame's pose a short way in time. Constant during a solve.
struct FrameTiming {
  double time_offset_s = 0;  ///< The state's time minus the camera's stamp.
  Vec3 angular_velocity_imu = Vec3::Zero();
  Vec3 velocity_imu = Vec3::Zero();
  double age_s = 0;  ///< Since the frame from which the time offset's drift counts.
  Vec3 acceleration_imu = Vec3::Zero();  ///< Without gravity.
};

/// For a frame whose stamp lies `time_offset_s` before the state, at which the IMU gave `reading`.
inline FrameTiming TimingOf(const NavState& state, const ImuSample& reading, double time_offset_s,
                            double age_s = 0) {
  const Quat R_imu_world = state.T_world_imu.rotation.conjugate();
  return {time_offset_s, reading.gyro - state.bias.gyro, R_imu_world * state.v_world, age_s,
          reading.accel - state.bias.accel + R_imu_world * Vec3(0, 0, -kGravity)};
}

/// Where a camera was when it took a frame. The Jacobians map steps of the IMU's pose, the
/// extrinsic and the time offset to a step of T_world_cam, all as in Pose::Plus.
struct CameraPlacement {
  Mat3 R_world_cam;
  Vec3 p_world_cam;
  Mat6 d_pose;
  Mat6 d_extrinsic;
  Vec6 d_time_offset;
};

/// T_world_cam = T_world_imu * (the motion over time_offset_s - timing.time_offset_s) * T_imu_cam.
CameraPlacement PlaceCamera(const Pose& T_world_imu, const FrameTiming& timing,
                            const Pose& T_imu_cam, double time_offset_s);

}  // namespace haltere
