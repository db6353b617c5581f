#pragma once

#include <span>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/factors/bundle/landmark.h"

namespace haltere {

/// Cameras and points over a few frames. Unless it is metric, lengths have no unit until the scene
/// is aligned with the IMU.
struct SfmScene {
  std::vector<TimeNs> stamps_ns;  ///< On the camera's clock.
  std::vector<Pose> T_world_cam;  ///< Of the first camera.
  /// Of the cameras that count, with the first one's frame for the IMU's.
  Calibration rig;
  std::vector<Landmark> tracks;  ///< Their observations go by frame, then camera.
  double pixels_per_radian = 1;
  double sigma_px = 1;           ///< The tracking noise, per axis.
  double residual_sigma_px = 1;  ///< What the residuals suggest, which may be less.
  bool is_metric = false;

  int frame_count() const { return static_cast<int>(stamps_ns.size()); }

  Pose PoseOf(const View& view) const {
    return T_world_cam[view.frame] * rig.cameras[view.camera].T_imu_cam;
  }

  /// Removes the first `count` frames. The points must then be triangulated again.
  void DropFirstFrames(int count);

  /// Scales everything about the origin, then moves it to another world frame.
  void Transform(double scale, const Pose& T_new_old);
};

/// The tracks of `frames`, with no poses or points yet. `rates_imu` holds the angular velocity at
/// each frame, for rolling shutters. Depths and the other cameras count if the last frame shows
/// the scale.
SfmScene GatherScene(std::span<const TrackedFrame> frames, const std::vector<Vec3>& rates_imu,
                     const Calibration& calibration);

}  // namespace haltere
