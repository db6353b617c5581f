#include "haltere/estimator/filter/clone_cameras.h"

#include "haltere/factors/depth_error.h"

namespace haltere {

namespace {

// The mount and the rig's clock are in the clone already, so this goes by way of an IMU's pose that
// has them too. The placement's d_pose is by the clone.
CameraPlacement PlaceOtherCamera(const FilterState& state, const Clone& clone, int camera,
                                 Mat<6, GeometryAt::kRelativeSize>& d_relative) {
  const RigGeometry& geometry = state.rig->geometry();
  FrameTiming timing = clone.timing;
  timing.time_offset_s = geometry.TimeOffsetS(state.correction, timing.age_s);
  Correction correction = state.correction;
  correction.segment<6>(GeometryAt::kMount) = clone.mount;
  GeometryJacobian d_geometry;
  CameraPlacement placement = geometry.Place(
      correction, camera, clone.T_world_cam * geometry.T_imu_cam(correction, 0).Inverse(), timing,
      &d_geometry);
  placement.d_pose.topRightCorner<3, 3>() =
      -Hat(placement.p_world_cam - clone.T_world_cam.position);
  d_relative = d_geometry.rightCols<GeometryAt::kRelativeSize>();
  return placement;
}

}  // namespace

std::optional<CloneObservation> CloneObservation::FromPixel(int slot, int camera,
                                                            const CameraModel& model,
                                                            const Vec2& pixel) {
  const std::optional<MeasuredBearing> measured = MeasuredBearing::FromPixel(model, pixel);
  if (!measured) return std::nullopt;
  return CloneObservation{slot, camera, *measured, pixel};
}

CloneCameras::CloneCameras(const FilterState& state)
    : cameras_(state.rig->cameras()), views_(cameras_.size() * state.clone_slots) {
  const CorrectedRig& rig = *state.rig;
  for (int index = 0; index < rig.cameras(); ++index) {
    Camera& camera = cameras_[index];
    camera.lens = rig.LensUnder(rig.layout().LensOf(state.correction, index), index);
    camera.depth_sigma = rig.current().cameras[index].depth_sigma;
    for (const Clone& clone : state.clones) {
      CloneView& view = views_[cameras_.size() * clone.slot + index];
      view.placement = index == 0 ? PlaceCamera(clone.T_world_cam, {}, {}, 0)
                                  : PlaceOtherCamera(state, clone, index, view.d_relative);
      view.motion = {rig.current().cameras[index], clone.timing.Of(index)};
      view.compensated_readout_s = clone.measured_with(LensAt::kReadout, index);
      view.has_other_lens = clone.measured_with.col(index) != camera.lens->correction();
    }
  }
}

PixelResidual CloneCameras::Reproject(const AnchoredPoint& point, int anchor_slot,
                                      const CloneObservation& observation, bool with_lens) const {
  const Camera& camera = cameras_[observation.camera];
  const CloneView& view = views_[cameras_.size() * observation.slot + observation.camera];
  RayJacobians ray_jacobians;
  Vec3 ray = RayInObserver(point, At(anchor_slot), view.placement, &ray_jacobians);
  if (!observation.shutter_shift_m.isZero(0)) {
    ray += (observation.assumed_inverse_depth * ray.norm() - point.inverse_depth()) *
           observation.shutter_shift_m;
  }
  PixelError error;
  if (observation.is_depth()) {
    DepthError(observation.inverse_z, camera.depth_sigma, ray, point.inverse_depth(), error);
    error.d_lens.setZero();
  } else if (with_lens || view.has_other_lens) {
    ProjectionError(*camera.lens, observation.measured, observation.pixel,
                    {view.motion, observation.pixel.y(), view.compensated_readout_s}, ray,
                    point.inverse_depth(), with_lens, error);
  } else {
    BearingError(observation.measured, ray, error);
  }

  PixelResidual residual;
  residual.value = error.value;
  if (with_lens) residual.d_lens = error.d_lens;
  residual.in_front = ray.dot(observation.measured.direction) > 0;
  residual.d_point = error.d_ray * ray_jacobians.d_point;
  residual.d_point.col(2) += error.d_inverse_depth;
  residual.d_anchor = error.d_ray * ray_jacobians.d_anchor;
  residual.d_clone = error.d_ray * ray_jacobians.d_observer;
  if (observation.camera > 0) {
    residual.d_relative = residual.d_clone * view.d_relative;
    residual.d_clone *= view.placement.d_pose;
  }
  return residual;
}

}  // namespace haltere
