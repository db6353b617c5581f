#include "haltere/estimator/window/window_backend.h"

#include <algorithm>
#include <climits>
#include <utility>

#include "haltere/core/track_lists.h"
#include "haltere/estimator/first_track_noise.h"
#include "haltere/estimator/window/custom_residual.h"
#include "haltere/estimator/window/marginalization.h"
#include "haltere/estimator/window/outlier_removal.h"
#include "haltere/estimator/window/solve_preparation.h"
#include "haltere/factors/rest_factor.h"

namespace haltere {
namespace {

ProblemSettings SettingsFrom(const OdometryOptions& options) {
  constexpr double kCauchySigmas = 2.5;
  return {options.noise.pixel_sigma_px, options.window.photometric_sigma_grey,
          options.window.robust_loss ? std::optional(kCauchySigmas) : std::nullopt,
          options.window.refine_bearings};
}

// A fixed bearing would vouch for the lens that it was measured with.
OnlineCalibrationOptions CalibrationOptionsFrom(const OdometryOptions& options) {
  OnlineCalibrationOptions calibrate = options.calibrate;
  if (!options.window.refine_bearings)
    calibrate.lens = calibrate.intrinsics = calibrate.readout = false;
  return calibrate;
}

int ScarceFeatures(const OdometryOptions& options) {
  if (options.window.visual_factors != VisualFactors::kReprojection) return INT_MAX;
  return options.window.direct_points_when_scarce ? options.tracker.ScarceFeatures() : 0;
}

}  // namespace

WindowBackend::WindowBackend(const OdometryOptions& options, const Initialization& initialization,
                             const ImuBuffer& imu)
    : options_(options.window),
      problem_{CorrectedRig(initialization.calibration), SettingsFrom(options)},
      gate_(CalibrationOptionsFrom(options), problem_.rig),
      first_stamp_ns_(initialization.frames.front().tracks.t_ns),
      direct_(problem_.sensor(0).model),
      scarce_features_(ScarceFeatures(options)),
      solver_(options_.solver == WindowSolverKind::kCeres ? MakeCeresSolver() : MakeSchurSolver()),
      imu_noise_(initialization.calibration.imu_noise),
      preintegrator_(imu_noise_, {}) {
  problem_.settings.correction_sigmas = gate_.prior_sigmas();
  for (const InitialFrame& frame : initialization.frames) {
    AppendKeyframe(frame.tracks, frame.state, imu,
                   initialization.at_rest ? std::optional(kFirmestRestMps) : std::nullopt);
    AddObservations(MatchLandmarks(problem_, frame.tracks, problem_.keyframes.back().timing),
                    VisualFactors::kReprojection, problem_);
    AddLandmarks(frame.tracks, problem_);
  }
  SeedDepths(initialization.points_world, problem_);
  problem_.prior =
      FirstPrior(problem_.values, problem_.frames() - 1, initialization.accel_bias_sigma_mps2);
  problem_.prior.origin.states.front().bias.accel.setZero();
  problem_.prior.invariant = options_.invariant_prior;
  problem_.settings.scale_invariant_prior =
      options_.scale_invariant_prior && problem_.cameras() == 1;

  // The first residuals are far above the tracking noise, and must not pass for outliers.
  constexpr double kFirstPixelSigmaPx = 2;
  constexpr int kRounds = 3;
  constexpr int kIterationsPerRound = 10;
  double& sigma_px = problem_.settings.pixel_sigma_px;
  sigma_px = std::max(options.noise.pixel_sigma_px, kFirstPixelSigmaPx);
  for (int round = 1; round <= kRounds; ++round) {
    Optimize(kIterationsPerRound);
    TestCalibration();
    UpdateSnapshot();
    sigma_px =
        FirstPixelSigmaPx(options, initialization, imu, snapshot_.path, calibration(), sigma_px);
  }
  Report(snapshot_.state, snapshot_.covariance);
  estimate_.is_keyframe = true;
  StartInterval();
}

FrameEstimate WindowBackend::Process(const BackendInput& input) {
  const auto& [tracks, t_ns, imu_noise, pixel_sigma_px, rest_sigma_mps, imu_revised, repeated,
               distrusted] = input.frame;
  DoChores();
  const NavState keyframe = problem_.values.states.back();
  problem_.settings.pixel_sigma_px = pixel_sigma_px;
  if (imu_revised || preintegrator_.result().duration_ns == 0) {
    imu_noise_ = imu_noise;
    preintegrator_ = Preintegrator(imu_noise_, keyframe.bias);
  }
  preintegrator_.Add(input.imu.Between(keyframe.t_ns + preintegrator_.result().duration_ns, t_ns));
  const Propagation predicted = Propagate(preintegrator_.result(), keyframe);
  const FrameTiming timing = TimingAt(predicted.state, input.imu, tracks.t_ns);
  const std::vector<LandmarkMatch> matches = MatchLandmarks(problem_, tracks, timing);
  FollowedFrame frame = FollowFrame(problem_, snapshot_.covariance, predicted, timing, matches);
  at_rest_ = at_rest_ && rest_sigma_mps.has_value();
  if (at_rest_) {
    frame.state = {t_ns, keyframe.T_world_imu, Vec3::Zero(), keyframe.bias};
    frame.covariance = snapshot_.covariance;
  }
  estimate_.is_keyframe = WantsKeyframe(frame, CountFeatures(tracks));
  if (!estimate_.is_keyframe) {
    Report(frame.state, frame.covariance);
    return estimate_;
  }

  AppendKeyframe(tracks, frame.state, input.imu, at_rest_ ? rest_sigma_mps : std::nullopt);
  for (const FactorSource& source : input.factor_sources) {
    for (CustomFactor& factor : source(keyframe, frame.state)) {
      problem_.keyframes.back().other_factors.emplace_back(CustomResidual(std::move(factor)));
    }
  }
  AddObservations(matches, options_.visual_factors, problem_);
  AddLandmarks(tracks, problem_);
  // A view whose corners are outliers has edges that are outliers too.
  direct_.AddKeyframe(tracks, std::ssize(tracks.features[0]) + distrusted < scarce_features_,
                      problem_);
  Optimize(options_.iterations);
  direct_.Relinearize(problem_);
  verified_direct_points_ = CountVerifiedDirectPoints(problem_);
  if (at_rest_) HoldStill(keyframe.T_world_imu.position);
  UpdateSnapshot();
  Report(snapshot_.state, snapshot_.covariance);
  has_chores_ = true;
  StartInterval();
  at_rest_ = at_rest_ && rest_sigma_mps.has_value();
  return estimate_;
}

// A stop tells much about the flight before it, but that must not move a rig that stands still.
void WindowBackend::HoldStill(const Vec3& p_world_imu) {
  problem_.Shift(p_world_imu - problem_.values.states.back().T_world_imu.position);
}

void WindowBackend::DoChores() {
  if (!std::exchange(has_chores_, false)) return;
  if (snapshot_.state.t_ns >= next_test_ns_) {
    TestCalibration();
    if (at_rest_) HoldStill(snapshot_.state.T_world_imu.position);
    UpdateSnapshot();
  }
  while (problem_.frames() >= options_.keyframes) SlideWindow();
}

bool WindowBackend::WantsKeyframe(const FollowedFrame& frame, int features) const {
  constexpr double kShortestIntervalS = 0.09;
  constexpr double kLeastKnownShare = 0.7;
  constexpr double kStampJitterS = 0.005;
  const double elapsed_s = preintegrator_.result().duration_s();
  if (elapsed_s + kStampJitterS >= options_.keyframe_interval_s) return true;
  double parallax_rad = frame.parallax_rad;
  if (verified_direct_points_ > features) {
    // About half of a move is across the lines of sight.
    const Vec3 moved = frame.state.T_world_imu.position - snapshot_.state.T_world_imu.position;
    parallax_rad = moved.norm() * TypicalDepth(problem_).inverse_depth / 2;
  }
  return !at_rest_ && elapsed_s >= kShortestIntervalS &&
         (parallax_rad >= options_.keyframe_parallax_deg * kRadiansPerDegree ||
          frame.agreeing_features < kLeastKnownShare * features);
}

void WindowBackend::AppendKeyframe(const TrackedFrame& tracks, const NavState& state,
                                   const ImuBuffer& imu, std::optional<double> rest_sigma_mps) {
  Keyframe keyframe{.stamp_ns = tracks.t_ns,
                    .reading = imu.At(state.t_ns),
                    .imu_noise = imu_noise_,
                    .excitation = excitation_};
  if (rest_sigma_mps && options_.rest_factors) {
    keyframe.other_factors.emplace_back(
        [sigma_mps = *rest_sigma_mps](const NavState& start, const NavState& end) {
          return RestResidual(start, end, sigma_mps);
        });
  }
  keyframe.timing = TimingAt(state, imu, tracks.t_ns);
  if (options_.visual_factors != VisualFactors::kReprojection) keyframe.images = tracks.images;
  if (problem_.frames() > 0) {
    const NavState& previous = problem_.values.states.back();
    keyframe.imu_readings = imu.Between(previous.t_ns, state.t_ns);
    const bool is_integrated = preintegrator_.result().duration_ns > 0;
    keyframe.imu = ImuFactor(excitation_.Denoise(
        is_integrated ? preintegrator_.result()
                      : Preintegrate(keyframe.imu_readings, imu_noise_, previous.bias)));
  }
  problem_.keyframes.push_back(std::move(keyframe));
  problem_.values.states.push_back(state);
}

void WindowBackend::Optimize(int iterations) {
  PrepareSolve(problem_);
  snapshot_.covariance =
      solver_->Solve(problem_, {iterations}).value_or(StateCovariance::Constant(NAN));
  if (problem_.settings.correction_sigmas
          .segment<kMaxCameras * CorrectionAt::kLensSize>(CorrectionAt::Lens(0))
          .isZero(0)) {
    problem_.rig.Set(problem_.values.correction, problem_.keyframes.back().timing.age_s);
  } else {
    RemeasureObservations(problem_);
  }
  if (options_.remove_outliers) RemoveOutliers(problem_);
}

void WindowBackend::TestCalibration() {
  // A test costs about as much as a solve.
  constexpr TimeNs kTestIntervalNs = 450'000'000;
  next_test_ns_ = problem_.values.states.back().t_ns + kTestIntervalNs;
  for (bool has_freed = true; has_freed;) {
    marginalizer_.LinearizeWithHeld(problem_);
    if (!marginalizer_.equations().Factor(0)) return;
    Correction variances;
    const CorrectionEvidence evidence = marginalizer_.equations().Evidence(variances);
    has_freed = gate_.FreeContradicted(evidence, problem_.values.correction).has_value();
    gate_.Weigh(evidence, variances, problem_.values.states.back().t_ns);
    problem_.settings.correction_sigmas = gate_.prior_sigmas();
    if (has_freed) Optimize(options_.iterations);
  }
}

FrameTiming WindowBackend::TimingAt(const NavState& state, const ImuBuffer& imu,
                                    TimeNs stamp_ns) const {
  return TimingOf(state, imu.At(state.t_ns), ToSeconds(state.t_ns - stamp_ns),
                  ToSeconds(stamp_ns - first_stamp_ns_));
}

void WindowBackend::UpdateSnapshot() {
  std::vector<CameraPlacement> cameras;
  problem_.PlaceCameras(cameras);
  snapshot_.state = problem_.values.states.back();
  snapshot_.path.clear();
  for (int frame = 0; frame < problem_.frames(); ++frame) {
    const CameraPlacement& camera = cameras[View{frame, 0}.index()];
    snapshot_.path.push_back(
        {problem_.keyframes[frame].stamp_ns, {Quat(camera.R_world_cam), camera.p_world_cam}});
  }
}

void WindowBackend::SlideWindow() {
  HandOverOldestLandmarks(problem_);
  AppendMapPoints(0);
  std::optional<WindowPrior> prior;
  if (options_.prior) prior = MarginalizeOldest(problem_, marginalizer_);
  problem_.DropOldest();
  problem_.prior = prior ? std::move(*prior) : FirstPrior(problem_.values, 0);
}

void WindowBackend::StartInterval() {
  preintegrator_ = Preintegrator(imu_noise_, snapshot_.state.bias);
  at_rest_ = options_.rest_factors;
}

void WindowBackend::AppendMapPoints(int last_anchor_frame) {
  constexpr double kLargestRelativeSigma = 0.05;
  std::vector<CameraPlacement> cameras;
  problem_.PlaceCameras(cameras);
  for (const Landmark& landmark : problem_.landmarks) {
    if (landmark.anchor.frame > last_anchor_frame) break;
    if (!landmark.direct && !landmark.has_successor && landmark.observations.size() >= 3 &&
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
  estimate_.pose_covariance = covariance.topLeftCorner<6, 6>() + gate_.fixed_covariance();
}

}  // namespace haltere
