#include "haltere/estimator/filter/track_updater.h"

#include <algorithm>
#include <functional>
#include <span>
#include <utility>

#include "haltere/estimator/filter/filter_verdicts.h"

namespace haltere {
namespace {

// Keeps the Jacobian of a constraint that was linearized at `guess`, and gives its value at
// `state`.
void Extrapolate(const FilterState& guess, const FilterState& state, ResidualBlock& constraint) {
  VecX step = VecX::Zero(state.Size());
  for (std::size_t i = 0; i < state.clones.size(); ++i) {
    step.segment<6>(state.CloneColumn(state.clones[i].slot)) =
        state.clones[i].T_world_cam.Minus(guess.clones[i].T_world_cam);
  }
  constraint.value += constraint.Change(step);
}

}  // namespace

double TrackUpdater::NewShare(const ObservedFrame& frame) const {
  const auto unknown = std::ranges::count_if(frame, [&](const ObservedFeature& feature) {
    return !feature.claimed && !tracks_.contains(feature.id);
  });
  return frame.empty() ? 0 : static_cast<double>(unknown) / static_cast<double>(frame.size());
}

void TrackUpdater::Add(const ObservedFrame& frame) {
  for (auto& [id, track] : tracks_) track.alive = false;
  for (const ObservedFeature& feature : frame) {
    if (feature.claimed) continue;
    Track& track = tracks_[feature.id];
    track.unused.insert(track.unused.end(), feature.observations.begin(),
                        feature.observations.end());
    ++track.clones;

    track.rgb = feature.rgb;
    track.alive = true;
  }
}

std::vector<TrackId> TrackUpdater::ChooseLandmarks(const FilterState& state,
                                                   const VisualModel& model) const {
  constexpr double kLargestRelativeSigma = 0.15;
  // Without parallax, a few landmarks at a guessed depth keep a hovering rig from drifting.
  constexpr int kFewestLandmarks = 15;
  std::vector<std::pair<int, TrackId>> candidates;
  for (const auto& [id, track] : tracks_) {
    if (track.alive && track.unused.size() >= 3) {
      candidates.emplace_back(-track.clones, id);
    }
  }
  std::ranges::sort(candidates);

  const CloneCameras cameras(state);
  std::vector<TrackId> chosen;
  std::vector<TrackId> without_depth;
  const auto count = [&] { return std::ssize(state.landmarks) + std::ssize(chosen); };
  for (const auto& [length, id] : candidates) {
    if (count() >= options_.landmarks) break;
    const TrackFit fit = FitTrack(tracks_.at(id).unused, cameras, model);
    if (!fit.valid) continue;
    const double scale = std::max(fit.point.inverse_depth(), model.typical_inverse_depth);
    (!fit.depth_is_guessed && fit.InverseDepthSigma() < kLargestRelativeSigma * scale
         ? chosen
         : without_depth)
        .push_back(id);
  }
  for (const TrackId id : without_depth) {
    if (count() < std::min(kFewestLandmarks, options_.landmarks)) chosen.push_back(id);
  }
  return chosen;
}

std::optional<ResidualBlock> TrackUpdater::Screen(std::vector<CloneObservation>& observations,
                                                  const KalmanFilter& filter,
                                                  const CloneCameras& cameras,
                                                  const VisualModel& model) {
  constexpr std::size_t kMostRemovals = 3;
  for (std::size_t removals = std::min(kMostRemovals, observations.size() / 4);; --removals) {
    const TrackFit fit = FitTrack(observations, cameras, model);
    if (fit.valid) {
      ResidualBlock constraint =
          Split(observations, fit, filter.state(), cameras, model).constraint;
      if (!model.gating || constraint.PassesGate(filter.covariance(), FreedomOf(observations))) {
        return constraint;
      }
    }
    // All depths of a corner on an edge may be wrong, while its pixels are good.
    if (removals == 0 &&
        std::erase_if(observations, std::mem_fn(&CloneObservation::is_depth)) > 0 &&
        observations.size() >= 2) {
      ++removals;
      continue;
    }
    if (removals == 0 || fit.squared_errors_px.empty()) return std::nullopt;
    const auto worst = std::ranges::max_element(fit.squared_errors_px);
    observations.erase(observations.begin() + (worst - fit.squared_errors_px.begin()));
  }
}

void TrackUpdater::Update(KalmanFilter& filter, const VisualModel& model, int leaving,
                          std::vector<FinishedPoint>& finished, const FilterState* guess) {
  const FilterState& first_iterate = guess != nullptr ? *guess : filter.state();
  const std::vector<TrackId> landmarks = ChooseLandmarks(first_iterate, model);
  const std::span<const Clone> leaving_clones(filter.state().clones.data(), leaving);
  const CloneCameras first_cameras(first_iterate);
  std::vector<ChosenTrack> chosen;
  Linearization constraints;
  for (auto& [id, track] : tracks_) {
    const bool becomes_landmark = std::ranges::count(landmarks, id) > 0;
    const bool expires = track.clones > 0 &&
                         std::ranges::count(leaving_clones, track.unused[0].slot, &Clone::slot) > 0;
    if (track.alive && !becomes_landmark && !expires) continue;
    ChosenTrack candidate{id, std::exchange(track.unused, {}), becomes_landmark};
    if (std::exchange(track.clones, 0) < 2) continue;
    if (!becomes_landmark && !options_.multi_state_constraints) continue;
    // Those that the screening removes keep this first verdict.
    LogTrackGate(first_iterate, first_cameras, id, candidate.observations, false, model);
    if (auto constraint = Screen(candidate.observations, filter, first_cameras, model)) {
      LogTrackGate(first_iterate, first_cameras, id, candidate.observations, true, model);
      constraints.push_back(std::move(*constraint));
      chosen.push_back(std::move(candidate));
    }
  }

  int iteration = 0;
  filter.UpdateByAngles([&](const FilterState& state) {
    if (++iteration > 1) constraints = Relinearize(chosen, state, model);
    if (constraints.empty()) return Linearization();
    ResidualBlock compressed = Compress(constraints);
    if (iteration == 1 && guess != nullptr) Extrapolate(*guess, state, compressed);
    return Linearization{std::move(compressed)};
  });
  Conclude(chosen, filter, model, finished);
  for (const ChosenTrack& track : chosen) {
    if (track.becomes_landmark) tracks_.erase(track.id);
  }
  std::erase_if(tracks_, [](const auto& entry) { return !entry.second.alive; });
}

Linearization TrackUpdater::Relinearize(const std::vector<ChosenTrack>& chosen,
                                        const FilterState& state, const VisualModel& model) {
  const CloneCameras cameras(state);
  Linearization constraints;
  for (const ChosenTrack& track : chosen) {
    const TrackFit fit = FitTrack(track.observations, cameras, model);
    if (!fit.valid) continue;
    constraints.push_back(Split(track.observations, fit, state, cameras, model).constraint);
  }
  return constraints;
}

void TrackUpdater::Conclude(const std::vector<ChosenTrack>& chosen, KalmanFilter& filter,
                            const VisualModel& model, std::vector<FinishedPoint>& finished) const {
  const CloneCameras cameras(filter.state());
  for (const auto& [id, observations, becomes_landmark] : chosen) {
    const Track& track = tracks_.at(id);
    if (track.alive && !becomes_landmark) continue;
    const TrackFit fit = FitTrack(observations, cameras, model);
    if (!fit.valid) continue;
    if (becomes_landmark) {
      const SplitTrack split = Split(observations, fit, filter.state(), cameras, model);
      filter.AddLandmark({id, fit.anchor_slot, fit.point}, split.point_dependence, fit.covariance);
    } else if (auto point =
                   FinishPoint(fit.point, cameras.At(fit.anchor_slot), fit.InverseDepthSigma());
               point && observations.size() >= 3) {
      finished.push_back({point->p_world, track.rgb});
    }
  }
}

}  // namespace haltere
