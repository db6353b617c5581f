#include "haltere/estimator/filter/filter_verdicts.h"

#include <algorithm>

#include "haltere/estimator/filter/track_fit.h"
#include "haltere/sensors/observation_log.h"

namespace haltere {

void LogLandmarkGate(const FilterState& state, const ObservedFrame& frame, std::size_t n,
                     const std::vector<std::size_t>& passed, const VisualModel& model) {
  if (model.log == nullptr) return;
  const CloneCameras cameras(state);
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    const StateLandmark& landmark = state.landmarks[i];
    const CloneObservation* observation = NthObservation(frame, landmark.id, n);
    if (observation == nullptr || observation->is_depth()) continue;
    model.log->AddTest(state.clones.back().stamp_ns, observation->camera, landmark.id,
                       VerdictReason::kLandmarkGate, std::ranges::binary_search(passed, i),
                       cameras.Reproject(landmark.point, landmark.anchor_slot, *observation).value);
  }
}

void LogTrackGate(const FilterState& state, const CloneCameras& cameras, TrackId id,
                  const std::vector<CloneObservation>& observations, bool passed,
                  const VisualModel& model) {
  if (model.log == nullptr) return;
  const TrackFit fit = FitTrack(observations, cameras, model);
  for (const CloneObservation& observation : observations) {
    if (observation.is_depth()) continue;
    const auto clone = std::ranges::find(state.clones, observation.slot, &Clone::slot);
    model.log->AddTest(clone->stamp_ns, observation.camera, id, VerdictReason::kTrackGate, passed,
                       fit.valid ? cameras.Reproject(fit.point, fit.anchor_slot, observation).value
                                 : Vec2::Constant(NAN));
  }
}

}  // namespace haltere
