#include "haltere/estimator/smoother/batch.h"

#include <algorithm>
#include <cmath>

namespace haltere {

const BatchObservation* BatchLandmark::SeenIn(int keyframe) const {
  const auto found = std::ranges::find_if(observations, [keyframe](const BatchObservation& seen) {
    return seen.keyframe == keyframe && seen.camera == 0;
  });
  return found != observations.end() ? &*found : nullptr;
}

TimeNs Batch::TimeOf(TimeNs stamp_ns) const {
  return stamp_ns + ToNanoseconds(rig.geometry().TimeOffsetS(GeometryOf(correction),
                                                             ToSeconds(stamp_ns - first_stamp_ns)));
}

FrameTiming Batch::TimingOf(int keyframe) const {
  const NavState& state = states[keyframe];
  const TimeNs stamp_ns = keyframes[keyframe].tracks.t_ns;
  return haltere::TimingOf(state, imu->At(state.t_ns), ToSeconds(state.t_ns - stamp_ns),
                           ToSeconds(stamp_ns - first_stamp_ns));
}

BatchCameras::BatchCameras(const Batch& batch) : keyframes_(batch.states.size()) {
  for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe) {
    auto& [timing, cameras, d_geometry] = keyframes_[keyframe];
    timing = batch.TimingOf(keyframe);
    for (int camera = 0; camera < batch.rig.cameras(); ++camera) {
      cameras[camera] = batch.rig.geometry().Place(GeometryOf(batch.correction), camera,
                                                   batch.states[keyframe].T_world_imu, timing,
                                                   &d_geometry[camera]);
    }
  }
}

double BatchCameras::SquaredErrorPx(const BatchLandmark& landmark,
                                    const BatchObservation& observation) const {
  const Vec3 ray =
      RayInObserver(landmark.point, Of(landmark.observations.front()), Of(observation));
  if (!(ray.dot(observation.measured.direction) > 0)) return HUGE_VAL;
  return ReprojectionResidual(observation.measured, ray).squaredNorm();
}

}  // namespace haltere
