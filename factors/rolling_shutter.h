#pragma once

#include "haltere/core/calibration.h"
#include "haltere/factors/camera_placement.h"

namespace haltere {

/// When a row is read: from the frame's stamp, as a share of the readout time.
inline double ReadoutShare(const CameraModel& model, double row_px) {
  return row_px / (model.height() - 1) - 0.5;
}

/// The camera's own velocity, in its frame.
inline Vec3 CameraVelocity(const CameraCalibration& camera, const FrameTiming& timing) {
  return camera.T_imu_cam.rotation.conjugate() *
         (timing.velocity_imu + timing.angular_velocity_imu.cross(camera.T_imu_cam.position));
}

/// The pixel that a global shutter would have given at the frame's stamp, for a point at
/// `inverse_distance` (1/m) from the camera. Unchanged if the readout time is zero.
Vec2 CompensateRollingShutter(const CameraCalibration& camera, const FrameTiming& timing,
                              const Vec2& pixel, double inverse_distance);

}  // namespace haltere
