#pragma once

#include "haltere/geometry/reprojection.h"
#include "haltere/rig/camera_placement.h"

namespace haltere {

/// A landmark as a bearing and an inverse depth in the camera that anchors it. Points at infinity
/// are no special case.
struct AnchoredPoint {
  AnchoredPoint() = default;
  AnchoredPoint(const MeasuredBearing& measured, double inverse_depth);

  Vec3 RayInAnchor() const { return bearing + radians_per_pixel * parameters.head<2>(); }
  double inverse_depth() const { return parameters.z(); }

  Vec3 bearing = Vec3::UnitZ();  ///< As measured.
  Mat<3, 2> radians_per_pixel = Mat<3, 2>::Zero();
  /// What is estimated: the bearing's correction in pixels (2), and the inverse depth in 1/m.
  Vec3 parameters = Vec3::Zero();
};

/// Added to the diagonal of the Hessian of AnchoredPoint::parameters. It keeps a point in place
/// that no baseline measures, or whose observations the loss has switched off. More would pass for
/// knowledge of the scale.
inline Vec3 LeastPointInformation() { return {1e-9, 1e-9, 1e-5}; }

/// For steps of the two T_world_cam as in Pose::Plus, and of AnchoredPoint::parameters.
struct RayJacobians {
  Mat<3, 6> d_anchor;
  Mat<3, 6> d_observer;
  Mat3 d_point;
};

/// The vector from the observer to the point, in the observer's frame, times the inverse depth:
///   R_observer' (R_anchor ray + inverse_depth (p_anchor - p_observer))
Vec3 RayInObserver(const AnchoredPoint& point, const CameraPlacement& anchor,
                   const CameraPlacement& observer, RayJacobians* jacobians = nullptr);

/// Needs a positive inverse depth.
Vec3 PointInWorld(const AnchoredPoint& point, const CameraPlacement& anchor);

}  // namespace haltere
