#include "haltere/estimator/filter/clone_cameras.h"

namespace haltere {

std::optional<CloneObservation> CloneObservation::FromPixel(int slot, int camera,
                                                            const CameraModel& model,
                                                            const Vec2& pixel) {
  const std::optional<MeasuredBearing> measured = MeasuredBearing::FromPixel(model, pixel);
  if (!measured) return std::nullopt;
  return CloneObservation{slot, camera, *measured, pixel, IntrinsicsJacobian(model, pixel)};
}

Mat<2, 4> IntrinsicsJacobian(const CameraModel& model, const Vec2& pixel) {
  const Vec2 from_centre = pixel - model.intrinsics().tail<2>();
  const Vec2 normalized = from_centre.cwiseQuotient(model.intrinsics().head<2>());
  Mat<2, 4> jacobian;
  jacobian << Mat2(normalized.asDiagonal()), Mat2::Identity();
  return jacobian;
}

CloneCameras::CloneCameras(const FilterState& state)
    : state_(state), cameras_(static_cast<std::size_t>(kMaxCameras) * state.clone_slots) {
  for (const Clone& clone : state.clones) {
    const int first = kMaxCameras * clone.slot;
    cameras_[first] = PlaceCamera(clone.T_world_cam, {}, {}, 0);
    cameras_[first + 1] = PlaceCamera(clone.T_world_cam, {}, state.T_cam0_cam1, 0);
  }
}

Vec2 IntrinsicsShift(const FilterState& state, const CloneObservation& observation) {
  return observation.d_intrinsics * state.intrinsics[observation.camera] - observation.pixel;
}

PixelResidual CloneCameras::Reproject(const AnchoredPoint& point, int anchor_slot,
                                      const CloneObservation& observation) const {
  const CameraPlacement& observer = At(observation.slot, observation.camera);
  RayJacobians ray_jacobians;
  const Vec3 ray = RayInObserver(point, At(anchor_slot), observer, &ray_jacobians);
  Mat<2, 3> d_ray;
  PixelResidual residual;
  residual.value = ReprojectionResidual(observation.measured, ray, &d_ray) +
                   IntrinsicsShift(state_, observation);
  residual.in_front = ray.dot(observation.measured.direction) > 0;
  residual.d_point = d_ray * ray_jacobians.d_point;
  residual.d_anchor = d_ray * ray_jacobians.d_anchor;
  residual.d_clone = d_ray * ray_jacobians.d_observer;
  if (observation.camera == 1) {
    residual.d_stereo = residual.d_clone * observer.d_extrinsic;
    residual.d_clone *= observer.d_pose;
  }
  return residual;
}

}  // namespace haltere
