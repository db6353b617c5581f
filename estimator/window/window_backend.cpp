#include "haltere/estimator/window/window_backend.h"

#include <algorithm>
#include <climits>
#include <utility>

#include "haltere/core/quantile.h"
#include "haltere/core/track_lists.h"
#include "haltere/estimator/first_track_noise.h"
#include "haltere/estimator/window/custom_residual.h"
#include "haltere/estimator/window/long_range_variables.h"
#include "haltere/estimator/window/window_verdicts.h"
#include "haltere/factors/bundle/calibration_evidence.h"
#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/bundle/outlier_removal.h"
#include "haltere/factors/bundle/solve_preparation.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/graph/marginals.h"

namespace haltere {
namespace {

BundleSettings BundleSettingsOf(const OdometryOptions& options) {
  return {.pixel_sigma_px = options.noise.pixel_sigma_px,
          .photometric_sigma_grey = options.window.photometric_sigma_grey,
          .visual_loss = options.window.robust_loss ? kVisualLoss : Loss(),
          .refine_bearings = options.window.refine_bearings,
          .track_drift_px = options.window.track_drift_px};
}

int ScarceFeatures(const OdometryOptions& options) {
  if (options.window.visual_factors != VisualFactors::kReprojection) return INT_MAX;
  return options.window.direct_points_when_scarce ? options.tracker.ScarceFeatures() : 0;
}

// An interval in which the images and the IMU disagree pulls one camera's scale towards zero, by
// the square of the miss. The loss is convex and relative to the other intervals, so that wrong
// tracks cannot make the window give the IMU up.
Loss ImuLossOf(const Bundle& window) {
  constexpr double kOutlierRatio = 2;
  constexpr double kLeastOutlierSigmas = 4;  // The usual length of 15 rows of noise.
  std::vector<double> lengths;
  VecX residual(NavState::kSize);
  for (const Keyframe& keyframe : std::span(window.keyframes).subspan(1)) {
    const ImuFactor& factor = *keyframe.interval.factor;
    factor.Evaluate(Arguments(window.graph.values.CoordinatesOf(factor.keys())), residual, nullptr);
    lengths.push_back(residual.norm());
  }
  return {Loss::kHuber, std::max(kLeastOutlierSigmas, kOutlierRatio * Median(std::move(lengths)))};
}

}  // namespace

WindowBackend::WindowBackend(const OdometryOptions& options, const Initialization& initialization,
                             const ImuBuffer& imu, UserInputs* user)
    : options_(options.window),
      window_(CorrectedRig(initialization.calibration), BundleSettingsOf(options)),
      gate_(options.calibrate, window_.rig, initialization.known_wrong),
      first_stamp_ns_(initialization.frames.front().tracks.t_ns),
      prior_(options_),
      direct_(initialization.calibration.cameras),
      scarce_features_(ScarceFeatures(options)),
      user_(user),

      imu_noise_(initialization.calibration.imu_noise),
      preintegrator_(imu_noise_, {}) {
  window_.rig.layout().SetPriorSigmas(gate_.prior_sigmas(), window_.graph.values);
  for (const InitialFrame& frame : initialization.frames) {
    AppendKeyframe(frame.tracks, frame.state, imu,
                   initialization.at_rest ? std::optional(kFirmestRestMps) : std::nullopt);
    AddObservations(MatchLandmarks(window_, frame.tracks, window_.keyframes.back().timing),
                    VisualFactors::kReprojection, window_);
    AddLandmarks(frame.tracks, window_);
  }
  SeedDepths(initialization.points_world, window_);
  prior_.Start(window_, window_.frames() - 1, initialization.accel_bias_sigma_mps2,
               user_ != nullptr ? user_->start_sigmas : std::nullopt);
  AddUserFactors(imu);

  // The first residuals are far above the tracking noise, and must not pass for outliers.
  constexpr double kFirstPixelSigmaPx = 2;
  constexpr int kRounds = 3;
  constexpr int kIterationsPerRound = 10;
  double& sigma_px = window_.settings.pixel_sigma_px;
  sigma_px = std::max(options.noise.pixel_sigma_px, kFirstPixelSigmaPx);
  for (int round = 1; round <= kRounds; ++round) {
    Optimize(kIterationsPerRound);
    Calibrate();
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
  log_ = input.log;
  DoChores();
  const NavState keyframe = window_.newest();
  window_.settings.pixel_sigma_px = pixel_sigma_px;
  if (imu_revised || preintegrator_.result().duration_ns == 0) {
    imu_noise_ = imu_noise;
    preintegrator_ = Preintegrator(imu_noise_, keyframe.bias);
  }
  preintegrator_.Add(input.imu.Between(keyframe.t_ns + preintegrator_.result().duration_ns, t_ns));
  const Propagation predicted = Propagate(preintegrator_.result(), keyframe);
  const FrameTiming timing =
      TimingOf(predicted.state, input.imu.At(t_ns), ToSeconds(t_ns - tracks.t_ns),
               ToSeconds(tracks.t_ns - first_stamp_ns_),
               LagsOf(tracks, calibration(), predicted.state, input.imu));
  const std::vector<LandmarkMatch> matches = MatchLandmarks(window_, tracks, timing);
  FollowedFrame frame =
      FollowFrame(window_, snapshot_.covariance, predicted, timing, matches, log_);
  if (!frame.is_fitted)
    failures_.Add("the fit of a frame to the window failed, so the IMU alone gave its pose",
                  "it is singular or not finite", t_ns);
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

  if (input.long_range != nullptr) TakeRequests(*input.long_range, window_, leaving_);
  AppendKeyframe(tracks, frame.state, input.imu, at_rest_ ? rest_sigma_mps : std::nullopt);
  for (const FactorSource& source : input.factor_sources) {
    for (CustomFactor& factor : source(keyframe, frame.state)) {
      window_.graph.factors.push_back(MakeCustomFactor(std::move(factor),
                                                       window_.KeysOf(window_.frames() - 2),
                                                       window_.KeysOf(window_.frames() - 1)));
    }
  }
  AddUserFactors(input.imu);
  AddObservations(matches, options_.visual_factors, window_);
  AddLandmarks(tracks, window_);
  // A view whose corners are outliers has edges that are outliers too.
  direct_.AddKeyframe(tracks, std::ssize(DistinctFeatures(tracks)) + distrusted < scarce_features_,
                      window_);
  Optimize(options_.iterations, input.long_range);
  direct_.Relinearize(window_);
  verified_direct_points_ = CountVerifiedDirectPoints(window_);
  if (at_rest_) HoldStill(keyframe.T_world_imu.position);
  UpdateSnapshot();
  if (input.long_range != nullptr) input.long_range->Report(window_.graph.values);
  Report(snapshot_.state, snapshot_.covariance);
  has_chores_ = true;
  StartInterval();
  at_rest_ = at_rest_ && rest_sigma_mps.has_value();
  return estimate_;
}

// A stop tells much about the flight before it, but that must not move a rig that stands still.
void WindowBackend::HoldStill(const Vec3& p_world_imu) {
  if (user_ != nullptr && user_->sees_world) return;
  prior_.Shift(window_, p_world_imu - window_.newest().T_world_imu.position);
}

void WindowBackend::DoChores() {
  if (!std::exchange(has_chores_, false)) return;
  if (snapshot_.state.t_ns >= next_test_ns_) {
    Calibrate();
    if (at_rest_) HoldStill(snapshot_.state.T_world_imu.position);
    UpdateSnapshot();
  }
  while (window_.frames() >= options_.keyframes) SlideWindow();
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
    parallax_rad = moved.norm() * TypicalDepth(window_).inverse_depth / 2;
  }
  return !at_rest_ && elapsed_s >= kShortestIntervalS &&
         (parallax_rad >= options_.keyframe_parallax_deg * kRadiansPerDegree ||
          frame.agreeing_features < kLeastKnownShare * features);
}

void WindowBackend::AppendKeyframe(const TrackedFrame& tracks, const NavState& state,
                                   const ImuBuffer& imu, std::optional<double> rest_sigma_mps) {
  Keyframe& keyframe = window_.AddKeyframe(tracks, state, imu, first_stamp_ns_);
  if (options_.visual_factors != VisualFactors::kReprojection)
    std::copy_n(tracks.images.begin(), window_.cameras(), keyframe.images.begin());
  if (window_.frames() == 1) return;
  const PreintegratedImu& integrated = preintegrator_.result();
  window_.AddImuFactor(imu, imu_noise_, integrated.duration_ns > 0 ? &integrated : nullptr);
  if (rest_sigma_mps && options_.rest_factors) window_.AddRestFactors(*rest_sigma_mps);
}

void WindowBackend::AddUserFactors(const ImuBuffer& imu) {
  if (user_ == nullptr) return;
  const BundleUserFactors::Context context{window_, *user_, imu, imu_noise_};
  const TimeNs t_ns = window_.keyframes.back().t_ns;
  for (const CheckedFactorPtr& factor : user_->TakeDue(t_ns)) {
    if (const auto tied = user_factors_.Tie(factor, context)) {
      window_.graph.factors.push_back(tied);
      user_->sees_world = user_->sees_world || tied->sees_world();
    } else {
      user_->NoteLate(*factor);
    }
  }
  user_factors_.Retain(user_->StampsToRetain(t_ns), context);
}

void WindowBackend::Optimize(int iterations, LongRangePoses* long_range) {
  constexpr double kLeastRelativeDecrease = 1e-2;
  PrepareSolve(window_);
  std::vector<Keys> groups = {window_.KeysOf(window_.frames() - 1).both()};
  const std::optional<Key> origin = long_range != nullptr ? long_range->origin : std::nullopt;
  if (origin) groups.push_back({window_.KeysOf(window_.frames() - 1).pose, *origin});
  user_factors_.AppendGroups(groups);
  const SolveSummary summary = Minimize(window_, {.name = "window",
                                                  .solver = options_.solver,
                                                  .steps = iterations,
                                                  .relative_decrease = kLeastRelativeDecrease,
                                                  .covariances = std::move(groups)});
  if (user_ != nullptr) user_factors_.Report(window_, summary.covariances, *user_);
  // Without a covariance the estimate counts as lost.
  const bool is_usable = !summary.covariances.empty();
  snapshot_.covariance = StateCovariance::Constant(NAN);
  if (is_usable) snapshot_.covariance = summary.covariances.front();
  if (is_usable && origin) long_range->joint_covariance = summary.covariances[1];
  if (summary.failed()) {
    failures_.Add(is_usable ? "a solve of the window stopped short of the minimum"
                            : "a solve of the window failed, so the run started again",
                  summary.cause, window_.keyframes.back().t_ns);
  }
  if (options_.robust_imu) window_.settings.imu_loss = ImuLossOf(window_);
  RemeasureObservations(window_);
  if (log_ != nullptr) LogWindowSolve(window_, *log_);
  if (options_.remove_outliers) RemoveOutliers(window_);
}

void WindowBackend::Calibrate() {
  // A test costs about as much as a solve, so it waits until the evidence has grown by 5%.
  constexpr TimeNs kShortestIntervalNs = 450'000'000;
  constexpr TimeNs kLongestIntervalNs = 1'500'000'000;
  const TimeNs t_ns = window_.keyframes.back().t_ns;
  next_test_ns_ =
      t_ns + std::clamp((t_ns - first_stamp_ns_) / 20, kShortestIntervalNs, kLongestIntervalNs);
  try {
    while (TestCalibration(window_, gate_)) Optimize(options_.iterations);
  } catch (const SolveError& error) {
    failures_.Add("a test of the calibration failed, and was left out", error.what(), t_ns);
  }
}

void WindowBackend::UpdateSnapshot() {
  const PlacedViews views(window_);
  snapshot_.state = window_.newest();
  snapshot_.path.clear();
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const CameraPlacement& camera = views[{frame, 0}];
    snapshot_.path.push_back(
        {window_.keyframes[frame].stamp_ns, {Quat(camera.R_world_cam), camera.p_world_cam}});
  }
}

void WindowBackend::SlideWindow() {
  HandOverOldestLandmarks(window_);
  AppendMapPoints(0);
  Keys others = std::exchange(leaving_, {});
  std::ranges::copy(user_factors_.TakeLeaving(window_), std::back_inserter(others));
  try {
    if (options_.prior) return prior_.MarginalizeOldest(window_, others);
  } catch (const SolveError& error) {
    failures_.Add("a marginalization failed, so the window forgot what came before it",
                  error.what(), window_.keyframes.back().t_ns);
  }
  prior_.ForgetOldest(window_, others);
  if (user_ != nullptr) user_factors_.RestorePriors(window_, *user_);
}

void WindowBackend::StartInterval() {
  preintegrator_ = Preintegrator(imu_noise_, snapshot_.state.bias);
  at_rest_ = options_.rest_factors;
}

void WindowBackend::AppendMapPoints(int last_anchor_frame) {
  constexpr double kLargestRelativeSigma = 0.05;
  const PlacedViews views(window_);
  for (const Landmark& landmark : window_.landmarks) {
    if (landmark.anchor.frame > last_anchor_frame) break;
    if (!landmark.direct && !landmark.has_successor && landmark.observations.size() >= 3 &&
        landmark.inverse_depth_sigma < kLargestRelativeSigma * landmark.point.inverse_depth()) {
      map_points_.push_back({views.InWorld(landmark).cast<float>(), landmark.rgb});
    }
  }
}

std::vector<MapPoint> WindowBackend::TakeMapPoints(bool finish) {
  if (finish) AppendMapPoints(window_.frames());
  return std::exchange(map_points_, {});
}

void WindowBackend::Report(const NavState& state, const StateCovariance& covariance) {
  estimate_.state = state;
  estimate_.pose_covariance = covariance.topLeftCorner<6, 6>() + gate_.fixed_covariance();
  estimate_.velocity_bias_covariance = covariance.bottomRightCorner<9, 9>();
}

}  // namespace haltere
