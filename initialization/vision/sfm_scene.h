#pragma once

#include <array>
#include <span>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/factors/anchored_point.h"

namespace haltere {

struct Sighting {
  int frame = 0;
  int camera = 0;
  MeasuredBearing bearing;
  double squared_error_px = 0;
};

struct SceneTrack {
  TrackId id = 0;
  std::vector<Sighting> observations;  ///< By frame, then camera. The first anchors the point.
  AnchoredPoint point;
};

/// Cameras and points over a few frames. With one camera, lengths have no unit until the scene is
/// aligned with the IMU.
struct SfmScene {
  std::vector<TimeNs> stamps_ns;  ///< On the camera's clock.
  std::vector<Pose> T_world_cam;  ///< Of the first camera.
  std::array<Pose, kMaxCameras> T_cam0_cam;
  std::vector<SceneTrack> tracks;
  double pixels_per_radian = 1;
  double sigma_px = 1;  ///< The tracking noise, per axis.
  bool is_metric = false;

  int frame_count() const { return static_cast<int>(stamps_ns.size()); }

  Pose PoseOf(const Sighting& observation) const {
    return T_world_cam[observation.frame] * T_cam0_cam[observation.camera];
  }

  /// Removes the first `count` frames. The points must then be triangulated again.
  void DropFirstFrames(int count);

  /// Scales everything about the origin, then moves it to another world frame.
  void Transform(double scale, const Pose& T_new_old);
};

/// The tracks of `frames`, with no poses or points yet. `rates_imu` holds the angular velocity at
/// each frame, for rolling shutters. The second camera counts if it saw enough of the last frame.
SfmScene GatherScene(std::span<const TrackedFrame> frames, const std::vector<Vec3>& rates_imu,
                     const Calibration& calibration);

}  // namespace haltere
