#include "haltere/rig/camera_placement.h"

namespace haltere {

CameraPlacement PlaceCamera(const Pose& T_world_imu, const FrameTiming& timing,
                            const Pose& T_imu_cam, double time_offset_s) {
  const double delay_s = time_offset_s - timing.time_offset_s;
  const Pose T_world_exposed =
      T_world_imu * Pose{Exp(timing.angular_velocity_imu * delay_s), timing.velocity_imu * delay_s};
  const Mat3 R_world_exposed = T_world_exposed.rotation.toRotationMatrix();
  const Vec3 lever_world = R_world_exposed * T_imu_cam.position;
  const Vec3 angular_velocity_world = R_world_exposed * timing.angular_velocity_imu;

  CameraPlacement camera;
  camera.R_world_cam = R_world_exposed * T_imu_cam.rotation.toRotationMatrix();
  camera.p_world_cam = T_world_exposed.position + lever_world;
  camera.d_pose.setIdentity();
  camera.d_pose.topRightCorner<3, 3>() = -Hat(camera.p_world_cam - T_world_imu.position);
  camera.d_extrinsic << R_world_exposed, Mat3::Zero(), Mat3::Zero(), R_world_exposed;
  camera.d_time_offset << T_world_imu.rotation * timing.velocity_imu +
                              angular_velocity_world.cross(lever_world),
      angular_velocity_world;
  return camera;
}

CameraPlacement PlaceCamera(const Pose& T_world_imu, const FrameTiming& timing, int camera,
                            const Pose& T_imu_cam, double time_offset_s) {
  if (timing.lags.empty()) return PlaceCamera(T_world_imu, timing, T_imu_cam, time_offset_s);
  CameraPlacement placement = PlaceCamera(T_world_imu * timing.T_imu_exposed(camera),
                                          timing.Of(camera), T_imu_cam, time_offset_s);
  placement.d_pose.topRightCorner<3, 3>() = -Hat(placement.p_world_cam - T_world_imu.position);
  return placement;
}

}  // namespace haltere
