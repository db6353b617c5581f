#include "haltere/estimator/window/window_problem.h"

namespace haltere {

void WindowProblem::PlaceCameras(std::vector<CameraPlacement>& placements) const {
  placements.resize(keyframes.size() * kMaxCameras);
  for (int frame = 0; frame < frames(); ++frame) {
    for (int camera = 0; camera < cameras(); ++camera) {
      placements[View{frame, camera}.index()] =
          PlaceCamera(values.states[frame].T_world_imu, keyframes[frame].timing,
                      values.T_imu_cam[camera], values.time_offset_s);
    }
  }
}

void WindowProblem::Shift(const Vec3& shift_world) {
  for (NavState& state : values.states) state.T_world_imu.position += shift_world;
  for (NavState& state : prior.origin.states) state.T_world_imu.position += shift_world;
}

void WindowProblem::DropOldest() {
  keyframes.erase(keyframes.begin());
  values.states.erase(values.states.begin());
  std::erase_if(landmarks, [](const Landmark& landmark) { return landmark.anchor.frame == 0; });
  for (Landmark& landmark : landmarks) {
    --landmark.anchor.frame;
    for (Observation& observation : landmark.observations) --observation.view.frame;
  }
}

PatchMatch WindowProblem::MatchOf(const Landmark& landmark, const Observation& observation) const {
  const View view = observation.view;
  return {landmark.patch.get(), keyframes[view.frame].images[view.camera].get(),
          &calibration.cameras[view.camera].model,
          observation.patch_warp_and_shift.leftCols<2>().cast<double>(),
          observation.patch_warp_and_shift.col(2).cast<double>()};
}

}  // namespace haltere
