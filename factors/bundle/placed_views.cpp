#include "haltere/factors/bundle/placed_views.h"

namespace haltere {

PlacedView::PlacedView(const Bundle& bundle, const View& view, const Pose& T_world_imu,
                       const Correction& correction, bool with_geometry) {
  const FrameTiming& timing = bundle.keyframes[view.frame].timing;
  CameraPlacement::operator=(bundle.rig.geometry().Place(
      correction, view.camera, T_world_imu, timing, with_geometry ? &d_geometry : nullptr));
  motion = {bundle.sensor(view.camera), timing.Of(view.camera)};
}

PlacedViews::PlacedViews(const Bundle& bundle, bool with_geometry) : cameras_(bundle.cameras()) {
  const Correction correction = bundle.correction();
  views_.reserve(bundle.keyframes.size() * cameras_);
  for (int frame = 0; frame < bundle.frames(); ++frame) {
    const Pose T_world_imu = bundle.graph.values.Get(bundle.KeysOf(frame).pose);
    for (int camera = 0; camera < cameras_; ++camera)
      views_.emplace_back(bundle, View{frame, camera}, T_world_imu, correction, with_geometry);
  }
}

double PlacedViews::SquaredErrorPx(const Landmark& landmark, const Observation& observation) const {
  const Vec3 ray = RayOf(landmark, observation.view);
  if (!(ray.dot(observation.measured.direction) > 0)) return HUGE_VAL;
  return ReprojectionResidual(observation.measured, ray).squaredNorm();
}

}  // namespace haltere
