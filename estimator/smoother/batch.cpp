#include "haltere/estimator/smoother/batch.h"

#include <algorithm>
#include <map>

#include "haltere/core/track_lists.h"
#include "haltere/estimator/bridge.h"
#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/bundle/solve_preparation.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {
namespace {

void Append(const Bundle& batch, Observation observation, Landmark& landmark) {
  // Observations fill most of a long batch's memory, so little room is kept for more.
  constexpr std::size_t kGrowth = 2;
  if (landmark.observations.size() == landmark.observations.capacity())
    landmark.observations.reserve(landmark.observations.size() + kGrowth);
  if (!landmark.observations.empty())
    observation.weight = DriftWeight(batch, landmark.observations.front().view, observation);
  landmark.observations.push_back(observation);
}

void GatherLandmarks(std::span<const RecordedKeyframe> keyframes, Bundle& batch) {
  constexpr double kLongestLandmarkS = 5;
  // The landmarks that one track has started.
  struct Started {
    std::size_t first;
    std::size_t latest;
  };
  std::vector<Landmark>& landmarks = batch.landmarks;
  std::map<TrackId, Started> tracks;
  const auto landmark_for = [&](TrackId id, int frame) -> Landmark& {
    const auto [entry, is_new] =
        tracks.try_emplace(id, Started{landmarks.size(), landmarks.size()});
    Started& started = entry->second;
    if (is_new) return landmarks.emplace_back();
    if (keyframes[frame].is_long_range) return landmarks[started.first];
    const int anchor = landmarks[started.latest].observations.front().view.frame;
    if (ToSeconds(batch.keyframes[frame].t_ns - batch.keyframes[anchor].t_ns) < kLongestLandmarkS)
      return landmarks[started.latest];
    started.latest = landmarks.size();
    return landmarks.emplace_back();
  };
  for (int frame = 0; frame < batch.frames(); ++frame) {
    for (int camera = 0; camera < batch.cameras(); ++camera) {
      const TrackedFrame& seen = keyframes[frame].tracks;
      if (frame > 0 && WasHeldSince(seen, camera, keyframes[frame - 1].tracks.t_ns)) continue;
      for (const Feature& feature : seen.features[camera]) {
        auto observation =
            Observe(batch, {frame, camera}, batch.keyframes[frame].timing, feature, 0);
        if (observation) Append(batch, *observation, landmark_for(feature.id, frame));
      }
    }
  }
  std::erase_if(landmarks, [](const Landmark& landmark) { return !landmark.Constrains(); });
  landmarks.shrink_to_fit();
}

// Without parallax, a landmark is guessed to lie among those that have some.
void GuessDepths(Bundle& batch) {
  for (int round = 0; round < 2; ++round) {
    const DepthGuess guess = TypicalDepth(batch);
    for (Landmark& landmark : batch.landmarks) {
      if (landmark.guess.active) landmark.Anchor(guess);
    }
    PrepareSolve(batch);
  }
}

// Eliminated in its turn, a pose that sees later landmarks would couple all their observers.
void PutRevisitedLast(Bundle& batch) {
  for (const Landmark& landmark : batch.landmarks) {
    for (const Observation& observation : landmark.observations) {
      if (observation.view.frame < landmark.anchor.frame)
        batch.graph.values[batch.KeysOf(observation.view.frame).pose].stage = Stage::kLast;
    }
  }
}

}  // namespace

bool BatchSetup::IsPause(TimeNs begin_ns, TimeNs end_ns) const {
  return FindUnseenStretch(imu.Between(begin_ns, end_ns)).has_value();
}

Bundle MakeBatch(const BatchSetup& setup, std::span<const RecordedKeyframe> keyframes,
                 std::span<const NavState> states) {
  // A shock or a saturated reading must not bend the whole trajectory.
  constexpr double kFaultyImuSigmas = 10;
  constexpr double kNoReadingsDensity = 100;
  constexpr double kMostRestingSigmas = 5;
  constexpr double kGyroBiasSigmaRadps = 0.1;
  Bundle batch(setup.rig,
               {.visual_loss = kVisualLoss,
                .imu_loss = {Loss::kCauchy, kFaultyImuSigmas},
                .track_drift_px = WindowOptions().track_drift_px},
               setup.correction);
  for (int frame = 0; frame < std::ssize(keyframes); ++frame) {
    const RecordedKeyframe& recorded = keyframes[frame];
    batch.AddKeyframe(recorded.tracks, states[frame], setup.imu, setup.first_stamp_ns).noise_ratio =
        recorded.pixel_sigma_px / batch.settings.pixel_sigma_px;
    if (frame == 0) continue;
    ImuNoise noise = recorded.imu_noise;
    // Of a factor across a pause, only the random walk of the biases is left.
    if (setup.IsPause(batch.keyframes[frame - 1].t_ns, batch.keyframes[frame].t_ns))
      noise.gyro_density = noise.accel_density = kNoReadingsDensity;
    batch.AddImuFactor(setup.imu, noise);
    // Without a back end, the sensor layer can take a steady glide for a rest.
    if (recorded.rest_sigma_mps &&
        states[frame].v_world.norm() < kMostRestingSigmas * *recorded.rest_sigma_mps)
      batch.AddRestFactors(*recorded.rest_sigma_mps);
  }
  Variable& motion = batch.graph.values[batch.KeysOf(0).motion];
  motion.prior_mean.setZero();
  motion.prior_sigmas.tail<6>() << Vec3::Constant(kGyroBiasSigmaRadps),
      Vec3::Constant(AccelBiasSigma(keyframes.back().imu_noise, states.back().bias.accel.norm()));
  GatherLandmarks(keyframes, batch);
  GuessDepths(batch);
  return batch;
}

std::vector<MatX> SolveBatch(Bundle& batch, int steps, BatchSetup& setup,
                             std::vector<Keys> covariances) {
  constexpr double kLeastRelativeDecrease = 1e-3;
  PrepareSolve(batch);
  PutRevisitedLast(batch);
  SolveSummary summary = Minimize(batch, {.name = "smoother",
                                          .solver = setup.options.smoother.solver,
                                          .steps = steps,
                                          .relative_decrease = kLeastRelativeDecrease,
                                          .covariances = std::move(covariances)});
  if (summary.failed())
    setup.failures.Add("a solve of the smoother stopped short of the minimum", summary.cause,
                       batch.keyframes.front().t_ns);
  RemeasureObservations(batch);
  return std::move(summary.covariances);
}

}  // namespace haltere
