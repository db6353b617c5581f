#pragma once

#include "haltere/core/measurements.h"
#include "haltere/core/pose.h"
#include "haltere/rig/frame_timing.h"

namespace haltere {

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

/// The same for one camera of a frame that may have lags. The time offset is that camera's.
CameraPlacement PlaceCamera(const Pose& T_world_imu, const FrameTiming& timing, int camera,
                            const Pose& T_imu_cam, double time_offset_s);

}  // namespace haltere
