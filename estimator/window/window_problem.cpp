#include "haltere/estimator/window/window_problem.h"

namespace haltere {

CameraPlacement WindowProblem::Place(const View& view, GeometryJacobian* jacobian) const {
  return rig.geometry().Place(GeometryOf(values.correction), view.camera,
                              values.states[view.frame].T_world_imu, keyframes[view.frame].timing,
                              jacobian);
}

void WindowProblem::PlaceCameras(std::vector<CameraPlacement>& placements) const {
  placements.resize(keyframes.size() * kMaxCameras);
  for (int frame = 0; frame < frames(); ++frame) {
    for (int camera = 0; camera < cameras(); ++camera) {
      placements[View{frame, camera}.index()] = Place({frame, camera});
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
          &sensor(view.camera).model, observation.patch_warp_and_shift.leftCols<2>().cast<double>(),
          observation.patch_warp_and_shift.col(2).cast<double>()};
}

}  // namespace haltere
