#pragma once

#include "haltere/core/calibration.h"
#include "haltere/rig/camera_placement.h"

namespace haltere {

/// When a row is read: from the frame's stamp, as a share of the readout time.
inline double ReadoutShare(const CameraModel& model, double row_px) {
  return row_px / (model.height() - 1) - 0.5;
}

/// A camera's own rates, in its frame.
struct CameraMotion {
  CameraMotion() = default;
  CameraMotion(const CameraCalibration& camera, const FrameTiming& timing)
      : angular_velocity(camera.T_imu_cam.rotation.conjugate() * timing.angular_velocity_imu),
        velocity(
            camera.T_imu_cam.rotation.conjugate() *
            (timing.velocity_imu + timing.angular_velocity_imu.cross(camera.T_imu_cam.position))) {}

  Vec3 angular_velocity = Vec3::Zero();
  Vec3 velocity = Vec3::Zero();
};

/// The pixel that a global shutter would have given at the frame's stamp, for a point at
/// `inverse_distance` (1/m) from the camera. Unchanged if the readout time is zero.
Vec2 CompensateRollingShutter(const CameraCalibration& camera, const FrameTiming& timing,
                              const Vec2& pixel, double inverse_distance);

}  // namespace haltere
