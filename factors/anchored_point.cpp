#include "haltere/factors/anchored_point.h"

namespace haltere {

AnchoredPoint::AnchoredPoint(const MeasuredBearing& measured, double inverse_depth)
    : bearing(measured.direction), parameters(0, 0, inverse_depth) {
  const Mat<2, 3>& forward = measured.pixels_per_radian;
  radians_per_pixel = forward.transpose() * (forward * forward.transpose()).inverse();
}

Vec3 RayInObserver(const AnchoredPoint& point, const CameraPlacement& anchor,
                   const CameraPlacement& observer, RayJacobians* jacobians) {
  const Mat3 R_observer_world = observer.R_world_cam.transpose();
  const Vec3 anchor_ray_world = anchor.R_world_cam * point.RayInAnchor();
  const Vec3 baseline_world = anchor.p_world_cam - observer.p_world_cam;
  const Vec3 ray_world = anchor_ray_world + point.inverse_depth() * baseline_world;
  if (jacobians != nullptr) {
    const Mat3 d_position = point.inverse_depth() * R_observer_world;
    jacobians->d_anchor << d_position, -R_observer_world * Hat(anchor_ray_world);
    jacobians->d_observer << -d_position, R_observer_world * Hat(ray_world);
    jacobians->d_point << R_observer_world * (anchor.R_world_cam * point.radians_per_pixel),
        R_observer_world * baseline_world;
  }
  return R_observer_world * ray_world;
}

Vec3 PointInWorld(const AnchoredPoint& point, const CameraPlacement& anchor) {
  return anchor.p_world_cam + anchor.R_world_cam * point.RayInAnchor() / point.inverse_depth();
}

}  // namespace haltere
