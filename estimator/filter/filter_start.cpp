#include "haltere/estimator/filter/filter_start.h"

#include <algorithm>

namespace haltere {
namespace {

VecX StartSigmas(double accel_bias_sigma_mps2) {
  constexpr double kTiltRad = 0.05;
  constexpr double kSpeedMps = 0.5;
  constexpr double kGyroBias = 0.03;
  VecX sigmas = VecX::Zero(NavState::kSize);
  sigmas.segment<2>(NavState::kRotation).setConstant(kTiltRad);
  sigmas.segment<3>(NavState::kVelocity).setConstant(kSpeedMps);
  sigmas.segment<3>(NavState::kGyroBias).setConstant(kGyroBias);
  sigmas.segment<3>(NavState::kAccelBias).setConstant(accel_bias_sigma_mps2);
  return sigmas;
}

}  // namespace

KalmanFilter MakeFilter(const OdometryOptions& options, const Initialization& initialization,
                        const NavState& start, std::shared_ptr<const CorrectedRig> rig,
                        const Correction& prior_sigmas, std::size_t submaps) {
  KalmanFilter filter({.nav = start,
                       .rig = std::move(rig),
                       .clone_slots = options.filter.clones,
                       .submaps = std::vector<Submap>(submaps)},
                      StartSigmas(initialization.accel_bias_sigma_mps2).cwiseAbs2().asDiagonal(),
                      options.filter.landmarks,
                      {options.filter.iterations, options.filter.invariant_error});
  for (int i = 0; i < prior_sigmas.size(); ++i) {
    if (prior_sigmas[i] > 0)
      filter.Estimate(filter.evidence().Fit({i}, prior_sigmas).value_or(CorrectionFit()));
  }
  return filter;
}

std::vector<const InitialFrame*> SpreadFrames(const Initialization& initialization, int count) {
  const int available = static_cast<int>(initialization.frames.size());
  const int taken = std::min(count, available);
  std::vector<const InitialFrame*> frames;
  frames.reserve(taken);
  for (int i = 0; i < taken; ++i) {
    frames.push_back(&initialization.frames[i * (available - 1) / std::max(1, taken - 1)]);
  }
  return frames;
}

FilterState WithInitialPoses(FilterState replayed, const Initialization& initialization) {
  const std::vector<const InitialFrame*> frames =
      SpreadFrames(initialization, static_cast<int>(replayed.clones.size()));
  const auto T_initial_cam = [&](std::size_t i) {
    return frames[i]->state.T_world_imu * initialization.calibration.cameras.front().T_imu_cam;
  };
  const Pose T_world_initial = replayed.clones.front().T_world_cam * T_initial_cam(0).Inverse();
  for (std::size_t i = 1; i < frames.size(); ++i) {
    replayed.clones[i].T_world_cam = T_world_initial * T_initial_cam(i);
  }
  return replayed;
}

std::vector<PastView> PathOf(const FilterState& state) {
  std::vector<PastView> path;
  path.reserve(state.clones.size());
  for (const Clone& clone : state.clones) path.push_back({clone.stamp_ns, clone.T_world_cam});
  return path;
}

}  // namespace haltere
