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

FrameTiming Batch::TimingOf(int keyframe) const {
  const NavState& state = states[keyframe];
  return {ToSeconds(state.t_ns - keyframes[keyframe].tracks.t_ns),
          imu->At(state.t_ns).gyro - state.bias.gyro,
          state.T_world_imu.rotation.conjugate() * state.v_world};
}

BatchCameras::BatchCameras(const Batch& batch) : placements_(batch.states.size()) {
  const Calibration& calibration = batch.calibration;
  for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe) {
    for (std::size_t camera = 0; camera < calibration.cameras.size(); ++camera) {
      placements_[keyframe][camera] =
          PlaceCamera(batch.states[keyframe].T_world_imu, batch.TimingOf(keyframe),
                      calibration.cameras[camera].T_imu_cam, calibration.time_offset_s);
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
