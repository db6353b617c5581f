#include "haltere/estimator/window/window_backend.h"

#include <algorithm>
#include <utility>

#include "haltere/estimator/window/custom_residual.h"
#include "haltere/estimator/window/marginalization.h"
#include "haltere/estimator/window/outlier_removal.h"
#include "haltere/estimator/window/solve_preparation.h"
#include "haltere/factors/rest_factor.h"

namespace haltere {
namespace {

ProblemSettings SettingsFrom(const OdometryOptions& options) {
  constexpr double kCauchySigmas = 2.5;
  return {options.noise.pixel_sigma_px,
          options.window.photometric_sigma_grey,
          options.window.robust_loss ? std::optional(kCauchySigmas) : std::nullopt,
          options.window.refine_bearings,
          options.calibrate.extrinsics,
          options.calibrate.time_offset};
}

// Beyond this the residuals show a wrong estimate, not a noisy tracker.
double LargestPixelSigmaPx(const NoiseOptions& noise) {
  return 3 * std::max(1.0, noise.pixel_sigma_px);
}

int CountFeatures(const TrackedFrame& tracks) {
  return static_cast<int>(tracks.features[0].size() + tracks.features[1].size());
}

// Far from everything, steady flight looks like rest too.
bool CouldBeAtRest(const NavState& state, const StateCovariance& covariance) {
  constexpr double kCreepMps = 0.05;
  const double variance = covariance.diagonal().segment<3>(NavState::kVelocity).sum();
  return state.v_world.norm() < kCreepMps + 3 * std::sqrt(variance);
}

}  // namespace

WindowBackend::WindowBackend(const OdometryOptions& options, const Initialization& initialization,
                             const ImuBuffer& imu)
    : options_(options.window),
      noise_(options.noise),
      calibrate_(options.calibrate),
      calibration_(initialization.calibration),
      problem_{calibration_, SettingsFrom(options)},
      solver_(options_.solver == WindowSolverKind::kCeres ? MakeCeresSolver() : MakeSchurSolver()),
      imu_noise_(calibration_.imu_noise),
      preintegrator_(imu_noise_, {}) {
  problem_.values.time_offset_s = calibration_.time_offset_s;
  for (int camera = 0; camera < problem_.cameras(); ++camera) {
    problem_.values.T_imu_cam[camera] = calibration_.cameras[camera].T_imu_cam;
  }
  for (const InitialFrame& frame : initialization.frames) {
    AppendKeyframe(frame.tracks, frame.state, imu, initialization.at_rest);
    AddObservations(MatchLandmarks(problem_, frame.tracks, problem_.keyframes.back().timing),
                    VisualFactors::kReprojection, problem_);
    AddLandmarks(frame.tracks, problem_);
  }
  SeedDepths(initialization.points_world, problem_);
  problem_.prior = FirstPrior(problem_.values, problem_.frames() - 1, calibrate_,
                              initialization.accel_bias_sigma_mps2);
  problem_.prior.origin.states.front().bias.accel.setZero();
  problem_.prior.invariant = options_.invariant_prior;

  // The first residuals are far above the tracking noise, and must not pass for outliers.
  constexpr double kFirstPixelSigmaPx = 2;
  constexpr int kRounds = 3;
  constexpr int kIterationsPerRound = 10;
  problem_.settings.pixel_sigma_px = std::max(noise_.pixel_sigma_px, kFirstPixelSigmaPx);
  for (int round = 1; round < kRounds; ++round) Optimize(kIterationsPerRound);
  if (problem_.cameras() == 2 && !calibrate_.baseline)
    HoldBaselineIfConfirmed(problem_.values, problem_.prior);
  Optimize(kIterationsPerRound);
  Report(problem_.values.states.back(), covariance_);
  estimate_.is_keyframe = true;
  const TrackedFrame& last = initialization.frames.back().tracks;
  estimate_.tracked_features = CountFeatures(last);
  estimate_.used_features =
      static_cast<int>(MatchLandmarks(problem_, last, problem_.keyframes.back().timing).size());
  StartInterval();
}

FrameEstimate WindowBackend::Process(const BackendInput& input) {
  const NavState keyframe = problem_.values.states.back();
  preintegrator_.Add(input.imu.Between(estimate_.state.t_ns, input.t_ns));
  const FrameTiming timing =
      TimingOf(preintegrator_.result().Predict(keyframe), input.imu.At(input.t_ns).gyro,
               ToSeconds(input.t_ns - input.tracks.t_ns));
  const std::vector<LandmarkMatch> matches = MatchLandmarks(problem_, input.tracks, timing);
  FollowedFrame frame = Follow(input, timing, matches);
  at_rest_ = at_rest_ && input.looks_at_rest;
  if (at_rest_) {
    frame.state = {input.t_ns, keyframe.T_world_imu, Vec3::Zero(), keyframe.bias};
    frame.covariance = covariance_;
  }

  estimate_.tracked_features = CountFeatures(input.tracks);
  estimate_.used_features = frame.agreeing_features;
  estimate_.is_keyframe = WantsKeyframe(frame, estimate_.tracked_features);
  if (!estimate_.is_keyframe) {
    Report(frame.state, frame.covariance);
    return estimate_;
  }
  AppendKeyframe(input.tracks, frame.state, input.imu, at_rest_);
  for (const FactorSource& source : input.factor_sources) {
    for (CustomFactor& factor : source(keyframe, frame.state)) {
      problem_.keyframes.back().other_factors.emplace_back(CustomResidual(std::move(factor)));
    }
  }
  AddObservations(matches, options_.visual_factors, problem_);
  AddLandmarks(input.tracks, problem_);
  Optimize(options_.iterations);
  // A stop tells much about the flight before it, but that must not move a rig that stands still.
  if (at_rest_) {
    problem_.Shift(keyframe.T_world_imu.position -
                   problem_.values.states.back().T_world_imu.position);
  }
  Report(problem_.values.states.back(), covariance_);
  while (problem_.frames() >= options_.keyframes) SlideWindow();
  StartInterval();
  at_rest_ = at_rest_ && input.looks_at_rest;
  return estimate_;
}

FollowedFrame WindowBackend::Follow(const BackendInput& input, const FrameTiming& timing,
                                    const std::vector<LandmarkMatch>& matches) {
  constexpr double kFaultSurprise = 200;
  constexpr double kLeastAgreeingShare = 0.8;
  constexpr int kFewestAgreeing = 20;
  const NavState& keyframe = problem_.values.states.back();
  const auto follow = [&](const Preintegrator& imu) {
    return FollowFrame(problem_, covariance_, Propagate(imu.result(), keyframe), timing, matches);
  };
  FollowedFrame frame = follow(preintegrator_);
  contradicts_imu_ = frame.surprise >= kFaultSurprise ||
                     problem_.settings.pixel_sigma_px >= LargestPixelSigmaPx(noise_);
  if (!options_.imu_fault_check || frame.surprise < kFaultSurprise) return frame;

  ImuNoise distrust = imu_noise_;
  distrust.gyro_density *= std::sqrt(frame.surprise);
  distrust.accel_density *= std::sqrt(frame.surprise);
  distrust.vibration_share *= std::sqrt(frame.surprise);
  Preintegrator distrusted(distrust, keyframe.bias);
  distrusted.Add(input.imu.Between(keyframe.t_ns, input.t_ns));
  FollowedFrame by_images = follow(distrusted);
  if (by_images.agreeing_features <
      std::max<double>(kFewestAgreeing,
                       kLeastAgreeingShare * static_cast<double>(matches.size()))) {
    return frame;
  }
  imu_noise_ = distrust;
  preintegrator_ = distrusted;
  return by_images;
}

bool WindowBackend::WantsKeyframe(const FollowedFrame& frame, int features) const {
  constexpr double kShortestIntervalS = 0.09;
  constexpr double kLeastKnownShare = 0.7;
  constexpr double kStampJitterS = 0.005;
  const double elapsed_s = preintegrator_.result().duration_s();
  if (elapsed_s + kStampJitterS >= options_.keyframe_interval_s) return true;
  return !at_rest_ && elapsed_s >= kShortestIntervalS &&
         (frame.parallax_rad >= options_.keyframe_parallax_deg * kRadiansPerDegree ||
          frame.agreeing_features < kLeastKnownShare * features);
}

void WindowBackend::AppendKeyframe(const TrackedFrame& tracks, const NavState& state,
                                   const ImuBuffer& imu, bool at_rest) {
  Keyframe keyframe{.gyro = imu.At(state.t_ns).gyro, .imu_noise = imu_noise_};
  if (at_rest && options_.rest_factors) keyframe.other_factors.emplace_back(RestResidual);
  keyframe.timing = TimingOf(state, keyframe.gyro, ToSeconds(state.t_ns - tracks.t_ns));
  if (options_.visual_factors != VisualFactors::kReprojection) keyframe.images = tracks.images;
  if (problem_.frames() > 0) {
    const NavState& previous = problem_.values.states.back();
    keyframe.imu_readings = imu.Between(previous.t_ns, state.t_ns);
    const bool is_integrated = preintegrator_.result().duration_ns > 0;
    keyframe.imu = ImuFactor(
        is_integrated ? preintegrator_.result()
                      : Preintegrate(keyframe.imu_readings, calibration_.imu_noise, previous.bias));
  }
  problem_.keyframes.push_back(std::move(keyframe));
  problem_.values.states.push_back(state);
}

void WindowBackend::Optimize(int iterations) {
  PrepareSolve(problem_);
  covariance_ = solver_->Solve(problem_, {iterations}).value_or(StateCovariance::Constant(NAN));
  if (const std::optional<double> sigma_px = MeasurePixelSigma(problem_)) {
    problem_.settings.pixel_sigma_px =
        std::max(noise_.pixel_sigma_px, std::min(*sigma_px, LargestPixelSigmaPx(noise_)));
  }
  if (options_.remove_outliers) RemoveOutliers(problem_);
  calibration_.time_offset_s = problem_.values.time_offset_s;
  for (int camera = 0; camera < problem_.cameras(); ++camera) {
    calibration_.cameras[camera].T_imu_cam = problem_.values.T_imu_cam[camera];
  }
}

void WindowBackend::SlideWindow() {
  HandOverOldestLandmarks(problem_);
  AppendMapPoints(0);
  std::optional<WindowPrior> prior;
  if (options_.prior) prior = MarginalizeOldest(problem_, marginalizer_);
  problem_.DropOldest();
  problem_.prior = prior ? std::move(*prior) : FirstPrior(problem_.values, 0, calibrate_);
}

void WindowBackend::StartInterval() {
  const NavState& keyframe = problem_.values.states.back();
  imu_noise_ = calibration_.imu_noise;
  preintegrator_ = Preintegrator(imu_noise_, keyframe.bias);
  at_rest_ = options_.rest_factors && CouldBeAtRest(keyframe, covariance_);
}

void WindowBackend::AppendMapPoints(int last_anchor_frame) {
  constexpr double kLargestRelativeSigma = 0.05;
  std::vector<CameraPlacement> cameras;
  problem_.PlaceCameras(cameras);
  for (const Landmark& landmark : problem_.landmarks) {
    if (landmark.anchor.frame > last_anchor_frame) break;
    if (!landmark.has_successor && landmark.observations.size() >= 3 &&
        landmark.inverse_depth_sigma < kLargestRelativeSigma * landmark.point.inverse_depth()) {
      map_points_.push_back(
          {PointInWorld(landmark.point, cameras[landmark.anchor.index()]).cast<float>(),
           landmark.rgb});
    }
  }
}

std::vector<MapPoint> WindowBackend::TakeMapPoints(bool finish) {
  if (finish) AppendMapPoints(problem_.frames());
  return std::exchange(map_points_, {});
}

void WindowBackend::Report(const NavState& state, const StateCovariance& covariance) {
  estimate_.state = state;
  estimate_.pose_covariance = covariance.topLeftCorner<6, 6>();
  estimate_.T_imu_cam = problem_.values.T_imu_cam;
  estimate_.time_offset_s = problem_.values.time_offset_s;
}

}  // namespace haltere
