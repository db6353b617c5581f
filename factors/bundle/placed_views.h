#pragma once

#include <vector>

#include "haltere/factors/bundle/bundle.h"

namespace haltere {

struct PlacedView : CameraPlacement {
  PlacedView(const Bundle& bundle, const View& view, const Pose& T_world_imu,
             const Correction& correction, bool with_geometry);

  CameraMotion motion;
  GeometryJacobian d_geometry;  ///< Set if it was asked for.
};

/// Where each camera of a bundle was, by the estimates when this was made.
class PlacedViews {
 public:
  PlacedViews() = default;
  explicit PlacedViews(const Bundle& bundle, bool with_geometry = false);

  const PlacedView& operator[](const View& view) const {
    return views_[view.frame * cameras_ + view.camera];
  }

  /// See RayInObserver.
  Vec3 RayOf(const Landmark& landmark, const View& view, RayJacobians* jacobians = nullptr) const {
    return RayInObserver(landmark.point, (*this)[landmark.anchor], (*this)[view], jacobians);
  }
  Vec3 InWorld(const Landmark& landmark) const {
    return PointInWorld(landmark.point, (*this)[landmark.anchor]);
  }
  /// With the lens that measured the observation. Infinite for a point behind the camera.
  double SquaredErrorPx(const Landmark& landmark, const Observation& observation) const;

 private:
  int cameras_ = 0;
  std::vector<PlacedView> views_;
};

}  // namespace haltere
