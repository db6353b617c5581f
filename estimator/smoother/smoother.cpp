#include "haltere/estimator/smoother/smoother.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/estimator/smoother/batch_solver.h"
#include "haltere/estimator/smoother/first_guess.h"
#include "haltere/estimator/smoother/revisits.h"
#include "haltere/factors/preintegrator.h"

namespace haltere {
namespace {

// Keeps the world frame of the causal trajectory's first pose.
PoseTether GaugeAt(int keyframe) {
  constexpr double kFirmly = 1e3;
  PoseTether tether{keyframe};
  tether.weights << kFirmly, kFirmly, kFirmly, 0, 0, kFirmly;
  return tether;
}

// Keeps the loops closed until the images of their two ends have been matched.
void TetherAll(const std::vector<RecordedKeyframe>& keyframes, std::vector<PoseTether>& tethers) {
  constexpr double kSigmaM = 0.1;
  for (int i = 0; i < std::ssize(keyframes); ++i) {
    if (keyframes[i].causal)
      tethers.emplace_back(PoseTether{i}).weights.head<3>().setConstant(1 / kSigmaM);
  }
}

void AdjustBatch(const SmootherOptions& options, BatchSolveSettings settings, Batch& batch) {
  const auto solve = [&](int iterations, bool trust_revisits) {
    settings.iterations = iterations;
    settings.trust_revisits = trust_revisits;
    SolveBatch(settings, batch);
  };
  GatherLandmarks(batch);
  TriangulateLandmarks(batch);
  solve(4, false);
  if (options.match_revisits) {
    const int revisits = MatchRevisits(batch);
    VLOG(1) << revisits << " revisits";
    if (revisits > 0) {
      settings.tethers.resize(1);
      solve(4, true);
    }
  }
  if (options.remove_outliers) RemoveBatchOutliers(batch);
  solve(6, false);
}

// The IMU gives the shape between two keyframes, and its small miss at the second is spread evenly.
std::vector<NavState> StatesOfAllFrames(const Batch& batch, const std::vector<TimeNs>& times_ns) {
  std::vector<NavState> states = {batch.states.front()};
  for (const NavState& end : std::span(batch.states).subspan(1)) {
    const std::size_t first = states.size();
    const NavState start = states.back();
    Preintegrator preintegrator(batch.calibration().imu_noise, start.bias);
    while (states.back().t_ns < end.t_ns) {
      preintegrator.Add(batch.imu->Between(states.back().t_ns, times_ns[states.size()]));
      states.push_back(preintegrator.result().Predict(start));
    }
    const Vec<NavState::kSize> miss = end.Minus(states.back());
    for (NavState& state : std::span(states).subspan(first)) {
      state = state.Plus(miss *
                         (ToSeconds(state.t_ns - start.t_ns) / ToSeconds(end.t_ns - start.t_ns)));
    }
  }
  return states;
}

}  // namespace

Smoother::Smoother(const OdometryOptions& options, const Calibration& given)
    : options_(options), given_(given), recording_(options.smoother) {}

void Smoother::AddFrame(const ScreenedFrame& frame, const ImuBuffer& imu,
                        const std::optional<FrameEstimate>& estimate) {
  recording_.AddImu(imu);
  recording_.AddFrame(frame.tracks, estimate ? std::optional(estimate->state) : std::nullopt,
                      frame.rest_sigma_mps.has_value());
}

std::vector<NavState> Smoother::Smooth(const Calibration& current, const Correction& sigmas,
                                       const Placer& place) const {
  std::vector<RecordedKeyframe> placed;
  if (place) placed = recording_.keyframes();
  for (RecordedKeyframe& keyframe : placed) {
    if (keyframe.causal) keyframe.causal = place(*keyframe.causal);
  }
  const std::vector<RecordedKeyframe>& keyframes = place ? placed : recording_.keyframes();
  const auto first_estimated = std::ranges::find_if(
      keyframes, [](const RecordedKeyframe& keyframe) { return keyframe.causal.has_value(); });
  if (first_estimated == keyframes.end()) return {};

  // What the start-up searches replaced says nothing about the truth.
  Calibration expected = given_;
  for (std::size_t i = 0;
       !options_.initializer.extrinsic_rotation_known && i < current.cameras.size(); ++i) {
    expected.cameras[i].T_imu_cam = current.cameras[i].T_imu_cam;
  }
  expected.time_offset_s = current.time_offset_s;
  expected.imu_noise = current.imu_noise;

  Batch batch{keyframes, &recording_.imu(), CorrectedRig(expected), recording_.stamps_ns().front()};
  batch.correction = batch.rig.CorrectionTo(current);
  batch.rig.Set(batch.correction);
  std::vector<TimeNs> times_ns = recording_.stamps_ns();
  for (TimeNs& t_ns : times_ns) t_ns = batch.TimeOf(t_ns);
  GuessStates(batch, /*share_frame=*/!placed.empty());
  BatchSolveSettings settings{
      .tethers = {GaugeAt(static_cast<int>(first_estimated - keyframes.begin()))},
      .correction_sigmas = sigmas};
  if (place) TetherAll(keyframes, settings.tethers);
  AdjustBatch(options_.smoother, settings, batch);
  return StatesOfAllFrames(batch, times_ns);
}

}  // namespace haltere
