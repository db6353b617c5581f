#pragma once

#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/rig/camera_placement.h"

namespace haltere {

/// Projects map points into the raw image of one frame.
class MapCamera {
 public:
  /// `sensor` must outlive this.
  MapCamera(const CameraCalibration& sensor, const FrameTiming& timing, const Pose& T_world_cam);

  /// Empty where the lens does not reach. Includes the rolling shutter's effect. `d_point` is for
  /// the point in the world.
  std::optional<Vec2> Project(const Vec3& p_world, Mat<2, 3>* d_point = nullptr) const;

  /// Away from the border and not masked.
  bool Sees(const Vec2& pixel) const;

  /// From a Jacobian for the point to that for a step of T_world_cam.
  Mat<2, 6> PoseJacobian(const Vec3& p_world, const Mat<2, 3>& d_point) const;

  const CameraModel& model() const { return sensor_.model; }
  const Vec3& position() const { return p_world_cam_; }

 private:
  const CameraCalibration& sensor_;
  FrameTiming timing_;
  Mat3 R_cam_world_;
  Vec3 p_world_cam_;
};

}  // namespace haltere
