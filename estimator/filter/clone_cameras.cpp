#include "haltere/estimator/filter/clone_cameras.h"

namespace haltere {

std::optional<CloneObservation> CloneObservation::FromPixel(int slot, int camera,
                                                            const CameraModel& model,
                                                            const Vec2& pixel) {
  const std::optional<MeasuredBearing> measured = MeasuredBearing::FromPixel(model, pixel);
  if (!measured) return std::nullopt;
  const Vec<4>& intrinsics = model.intrinsics();
  return CloneObservation{slot, camera, *measured, pixel,
                          (pixel - intrinsics.tail<2>()).cwiseQuotient(intrinsics.head<2>())};
}

Mat<2, 4> IntrinsicsJacobian(const Vec2& normalized) {
  Mat<2, 4> jacobian;
  jacobian << normalized.x(), 0, 1, 0, 0, normalized.y(), 0, 1;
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
  const Vec<4>& intrinsics = state.intrinsics[observation.camera];
  return intrinsics.head<2>().cwiseProduct(observation.normalized) + intrinsics.tail<2>() -
         observation.pixel;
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
  residual.d_intrinsics = IntrinsicsJacobian(observation.normalized);
  return residual;
}

}  // namespace haltere
