#include "haltere/rig/rolling_shutter.h"

namespace haltere {

Vec2 CompensateRollingShutter(const CameraCalibration& camera, const FrameTiming& timing,
                              const Vec2& pixel, double inverse_distance) {
  if (camera.readout_time_s == 0) return pixel;
  const std::optional<Vec3> bearing = camera.model.Unproject(pixel);
  if (!bearing) return pixel;
  const double delay_s = camera.readout_time_s * ReadoutShare(camera.model, pixel.y());
  // Without the acceleration, a walker's bobbing would look smaller than it is, and skew the scale.
  const Pose motion{Exp(timing.angular_velocity_imu * delay_s),
                    (timing.velocity_imu + timing.acceleration_imu * (delay_s / 2)) * delay_s};
  const Pose T_stamp_row = camera.T_imu_cam.Inverse() * motion * camera.T_imu_cam;
  return camera.model
      .Project(T_stamp_row.rotation * *bearing + inverse_distance * T_stamp_row.position)
      .value_or(pixel);
}

}  // namespace haltere
