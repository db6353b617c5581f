#include "haltere/estimator/filter/clone_cameras.h"

namespace haltere {

std::optional<CloneObservation> CloneObservation::FromPixel(int slot, int camera,
                                                            const CameraModel& model,
                                                            const Vec2& pixel) {
  const std::optional<MeasuredBearing> measured = MeasuredBearing::FromPixel(model, pixel);
  if (!measured) return std::nullopt;
  return CloneObservation{slot, camera, *measured, pixel};
}

CloneCameras::CloneCameras(const FilterState& state)
    : state_(state),
      cameras_(static_cast<std::size_t>(kMaxCameras) * state.clone_slots),
      by_slot_(state.clone_slots) {
  const Pose T_cam0_cam1 =
      state.rig->geometry().T_cam0_cam1(GeometryOf(state.correction), &d_stereo_);
  for (const Clone& clone : state.clones) {
    const int first = kMaxCameras * clone.slot;
    cameras_[first] = PlaceCamera(clone.T_world_cam, {}, {}, 0);
    cameras_[first + 1] = PlaceCamera(clone.T_world_cam, {}, T_cam0_cam1, 0);
    by_slot_[clone.slot] = &clone;
  }
}

Vec3 WarpRay(const FilterState& state, const Clone& clone, const CloneObservation& observation,
             const Vec3& ray_cam, double inverse_depth, RayWarp* warp) {
  const LensCorrection step =
      LensOf(state.correction, observation.camera) - clone.measured_with[observation.camera];
  Vec3 ray = ray_cam;
  if (!observation.shutter_shift_m.isZero(0)) {
    ray += (observation.assumed_inverse_depth * ray_cam.norm() - inverse_depth) *
           observation.shutter_shift_m;
  }
  if (warp == nullptr && step.isZero(0)) return ray;
  const RayWarp jacobian = state.rig->Warp(observation.camera, clone.timing, observation.pixel.y(),
                                           ray_cam, inverse_depth);
  if (warp != nullptr) *warp = jacobian;
  return ray + jacobian * step;
}

PixelResidual CloneCameras::Reproject(const AnchoredPoint& point, int anchor_slot,
                                      const CloneObservation& observation, bool with_lens) const {
  const CameraPlacement& observer = At(observation.slot, observation.camera);
  RayJacobians ray_jacobians;
  RayWarp warp;
  const Vec3 ray = WarpRay(state_, *by_slot_[observation.slot], observation,
                           RayInObserver(point, At(anchor_slot), observer, &ray_jacobians),
                           point.inverse_depth(), with_lens ? &warp : nullptr);
  Mat<2, 3> d_ray;
  PixelResidual residual;
  residual.value = ReprojectionResidual(observation.measured, ray, &d_ray);
  if (with_lens) residual.d_lens = d_ray * warp;
  residual.in_front = ray.dot(observation.measured.direction) > 0;
  residual.d_point = d_ray * ray_jacobians.d_point;
  residual.d_anchor = d_ray * ray_jacobians.d_anchor;
  residual.d_clone = d_ray * ray_jacobians.d_observer;
  if (observation.camera == 1) {
    residual.d_stereo = residual.d_clone * observer.d_extrinsic * d_stereo_;
    residual.d_clone *= observer.d_pose;
  }
  return residual;
}

}  // namespace haltere
