#include "haltere/estimator/estimator.h"

#include <utility>

#include <fmt/format.h>
#include <glog/logging.h>

#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"
#include "haltere/estimator/filter/filter_backend.h"
#include "haltere/estimator/user_checks.h"
#include "haltere/estimator/window/window_backend.h"
#include "haltere/rig/calibrated_values.h"

namespace haltere {
namespace {

// The window has a key of its own for the check of the IMU.
SensorOptions SensorOptionsOf(const OdometryOptions& options) {
  SensorOptions sensors = options.sensors;
  if (options.backend == BackendKind::kWindow && !options.window.imu_fault_check)
    sensors.imu_check = false;
  return sensors;
}

// A slow camera's image may still be in the frame when the back end has used it. Its features then
// keep their tracks alive, but must not count a second time.
void MuteUsedImages(TimeNs used_until_ns, TrackedFrame& tracks) {
  constexpr double kMutedSigmaPx = 100;
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (!WasHeldSince(tracks, camera, used_until_ns)) continue;
    for (Feature& feature : tracks.features[camera])
      feature = {feature.id, feature.pixel, 0, kMutedSigmaPx};
  }
}

// Gravity shows the tilt again, so no later start inherits its error.
Mat6 WithoutTilt(Mat6 pose_covariance) {
  pose_covariance.middleRows<2>(NavState::kRotation).setZero();
  pose_covariance.middleCols<2>(NavState::kRotation).setZero();
  return pose_covariance;
}

}  // namespace

Estimator::Estimator(OdometryOptions options, const Calibration& calibration, PointCloud map)
    : options_(std::move(options)),
      map_(CheckedMap(options_, std::move(map))),
      given_(calibration),
      first_gate_(options_.calibrate, given_),
      start_calibration_(calibration),
      sensors_(SensorOptionsOf(options_), options_.noise, options_.initializer.standstill,
               calibration) {
  if (options_.smooth) smoother_.emplace(options_, calibration);
  if (options_.loop_closure) UsePlaces({});
  if (!map_.cloud.points.empty()) sensors_.ExpectAid();
  WaitForStart("no frame has arrived");
}

std::optional<FrameEstimate> Estimator::Process(const TrackedFrame& tracks, TimeNs t_ns,
                                                ObservationLog* log) {
  if (!first_stamp_ns_) map_.first_stamp_ns = first_stamp_ns_ = tracks.t_ns;
  RestartAfterPause(t_ns);
  last_frame_ns_ = t_ns;
  const ScreenedFrame frame = sensors_.Screen(tracks, t_ns, calibration());
  if (log != nullptr) sensors_.Explain(frame, calibration(), log->newest());
  std::optional<FrameEstimate> estimate = backend_ ? Follow(tracks, frame, log) : TryToStart(frame);
  if (estimate) estimate = Accept(std::move(*estimate), tracks);
  if (log != nullptr)
    log->Settle(backend_ ? backend_->snapshot().path.front().stamp_ns : tracks.t_ns);
  for (int index = 0; index < gate().prior_sigmas().size(); ++index) {
    if (gate().IsEstimated(index))
      estimated_since_s_.try_emplace(index, ToSeconds(tracks.t_ns - *first_stamp_ns_));
  }
  if (smoother_) smoother_->AddFrame(frame, sensors_.imu(), estimate);
  if (!estimate) return std::nullopt;
  estimate->T_odom_imu = continuous_.Follow(estimate->state, sensors_.imu(), frame.imu_noise);
  if (places_)
    places_->Follow(frame.tracks, backend_->snapshot(), sensors_, calibration(), *estimate);
  return estimate;
}

void Estimator::RestartAfterPause(TimeNs t_ns) {
  if (!last_frame_ns_ || ToSeconds(t_ns - *last_frame_ns_) <= kLongestUnseenS) return;
  const std::optional<TimeNs> begin_ns =
      FindUnseenStretch(sensors_.imu().Between(*last_frame_ns_, t_ns));
  if (!begin_ns) return;
  sensors_.Note(Fault::kPause, *begin_ns, t_ns);
  Lose(t_ns, fmt::format("no sensor recorded for {:.1f} s", ToSeconds(t_ns - *begin_ns)));
}

void Estimator::UsePlaces(const PlaceMap& map) {
  if (first_stamp_ns_) throw InputError("a map of places must be given before the first frame");
  if (!map_.cloud.points.empty())
    throw InputError(
        "a cloud holds the pose by itself; use it without loop_closure and without a map of "
        "places");
  places_.emplace(map, options_, !MeasuresDistance(given_.given().cameras));
}

PlaceMap Estimator::Places() const {
  if (!places_) return {};
  auto stored = std::make_shared<StoredPlaces>(places_->closer().atlas().stored());
  return {std::move(stored)};
}

std::optional<FrameEstimate> Estimator::Follow(const TrackedFrame& tracks, ScreenedFrame frame,
                                               ObservationLog* log) {
  frame.imu_revised = std::exchange(imu_revised_, false) || frame.imu_revised;
  if (frame.repeated) {
    imu_revised_ = frame.imu_revised;
    FrameEstimate coasted = last_estimate_;
    coasted.state = sensors_.prediction()->state();
    const StateCovariance covariance = sensors_.prediction()->Covariance();
    coasted.pose_covariance = covariance.topLeftCorner<6, 6>();
    coasted.velocity_bias_covariance = covariance.bottomRightCorner<9, 9>();
    coasted.is_keyframe = false;
    return coasted;
  }
  MuteUsedImages(backend_->snapshot().path.back().stamp_ns, frame.tracks);
  FrameEstimate estimate = backend_->Process(
      {frame, sensors_.imu(), factor_sources_, log, places_ ? &places_->long_range() : nullptr});
  sensors_.Learn(tracks, backend_->snapshot(), calibration());
  return Reconsider(tracks, std::move(estimate));
}

// A new back end would not know the maps, nor the factors that the old one has taken.
FrameEstimate Estimator::Reconsider(const TrackedFrame& tracks, FrameEstimate estimate) {
  if (!options_.second_opinion || places_ || backend_has_map_ || has_user_factors_ ||
      !factor_sources_.empty())
    return estimate;
  second_opinion_.Watch(sensors_.Health(),
                        estimate.state.T_world_imu.rotation.conjugate() * sensors_.gyro_miss_rad());
  if (!estimate.is_keyframe) return estimate;
  second_opinion_.AddKeyframe({sensors_.Cleaned(tracks), estimate.state});
  std::optional<SecondOpinion::Objection> objection =
      second_opinion_.Ask(options_, *backend_, sensors_.imu(), sensors_.imu_noise());
  if (!objection) return estimate;
  if (objection->slip_ns)
    sensors_.Note(Fault::kMountSlip, *objection->slip_ns, estimate.state.t_ns);
  const Vec3& position = estimate.state.T_world_imu.position;
  drift_ = {drift_.value_or(WorldDrift()).At(position) + WithoutTilt(estimate.pose_covariance),
            position};
  failures_.Add(backend_->failures());
  sensors_.Stop(objection->start.calibration);
  return StartFrom(std::move(objection->start));
}

std::optional<FrameEstimate> Estimator::Accept(FrameEstimate estimate, const TrackedFrame& tracks) {
  const Calibration& current = calibration();
  for (std::size_t i = 0; i < current.cameras.size(); ++i)
    estimate.T_imu_cam[i] = current.cameras[i].T_imu_cam;
  estimate.time_offset_s = current.time_offset_s;
  estimate.health = sensors_.Health();
  estimate.tracked_features = estimate.health.tracks;
  estimate.used_features = estimate.health.inliers;
  if (std::optional<std::string> reason =
          loss_detector_.Check(estimate, sensors_.contradicts_imu(), backend_->direct_points())) {
    Lose(estimate.health.t_ns, std::move(*reason));
    return std::nullopt;
  }
  if (loss_detector_.IsBlind() && !estimate.health.Has(Fault::kRepeatedImage)) {
    sensors_.NoteBlind(tracks);
    estimate.health = sensors_.Health();
  }
  if (loss_detector_.IsAtEase()) {
    last_good_ = backend_->snapshot();
    if (estimate.is_keyframe) last_good_variables_ = user_.variables;
  }
  status_.tracking = true;
  status_.waiting_reason.clear();
  last_estimate_ = estimate;
  if (drift_) estimate.pose_covariance += drift_->At(estimate.state.T_world_imu.position);
  return estimate;
}

SmoothedRun Estimator::Smooth() const {
  if (!smoother_) throw InputError("Smooth() needs the option smooth=true");
  Calibration current = FinalCalibration();
  current.imu_noise = sensors_.imu_noise();
  Smoother::Placer place;
  if (places_ && !Loops().empty())
    place = [this](const NavState& state) { return places_->InFinalMap(state); };
  return smoother_->Smooth(current, gate(), place, user_);
}

void Estimator::Lose(TimeNs t_ns, std::string reason) {
  VLOG(1) << "lost at " << t_ns << " ns: " << reason;
  if (status_.tracking) status_.resets.push_back({t_ns, reason});
  if (last_good_) bridge_.emplace(*last_good_, drift_.value_or(WorldDrift()), sensors_.imu_noise());
  last_good_.reset();
  std::ranges::copy(last_good_variables_, user_.variables.begin());
  if (places_) places_->Restart();
  WaitForStart(std::move(reason));
}

VariableId Estimator::AddVariable(UserVariable variable) {
  user_.variables.push_back(CheckedVariable(std::move(variable), user_));
  last_good_variables_.push_back(user_.variables.back());
  return {static_cast<int>(user_.variables.size()) - 1};
}

void Estimator::AddFactor(UserFactor factor) {
  const CheckedFactorPtr checked = CheckFactor(std::move(factor), user_);
  has_user_factors_ = true;
  sensors_.ExpectAid();
  if (smoother_) smoother_->AddFactor(checked);
  const std::vector<TimeNs>& stamps_ns = checked->given().t_ns;
  if (!stamps_ns.empty() && last_frame_ns_ &&
      checked->last_ns() < *last_frame_ns_ - UserInputs::kLongestDelayNs) {
    user_.NoteLate(*checked);
  } else {
    user_.waiting.push_back(checked);
  }
}

VariableEstimate Estimator::Value(VariableId variable) const {
  return EntryOf(variable, user_).estimate;
}

void Estimator::AddFactorSource(FactorSource source) {
  if (options_.backend != BackendKind::kWindow)
    throw InputError("custom factors need backend=window");
  if (!source) throw InputError("the factor source is empty");
  factor_sources_.push_back(std::move(source));
  sensors_.ExpectAid();
}

std::optional<FrameEstimate> Estimator::TryToStart(const ScreenedFrame& frame) {
  user_.DropBefore(sensors_.imu().samples().front().t_ns);
  if (bridge_) bridge_->Advance(frame.t_ns, sensors_.imu());
  if (frame.repeated) return std::nullopt;
  if (sensors_.changed_imu_clock())
    initializer_.emplace(options_.initializer, start_calibration_, options_.calibrate.imu);
  Initializer& initializer = initializer_.value();
  initializer.SetImuNoise(frame.imu_noise);
  initializer.history().DropTracks(sensors_.fixed_features());
  initializer.history().Restamp(
      [&](TimeNs stamp_ns) { return sensors_.camera_clock().Restamp(stamp_ns); },
      frame.tracks.t_ns);
  std::optional<Initialization> initialization =
      initializer.AddFrame(frame.tracks, sensors_.imu(), &user_);
  sensors_.Stop(initializer.calibration());
  status_.waiting_reason = initializer.waiting_reason();
  if (const std::optional<double> ratio = initializer.disagreement())
    sensors_.LearnOfDisagreement(*ratio);
  if (!initialization) return std::nullopt;
  if (bridge_) drift_ = bridge_->Join(*initialization);
  user_.DropBefore(initialization->frames.front().state.t_ns - UserInputs::kReachBeforeStartNs);
  if (bridge_ && user_.sees_world) {
    // The factors can then correct where the bridge has put the new start.
    const Vec6 variances = std::exchange(drift_, {}).value().covariance.diagonal();
    user_.start_sigmas = Vec2(variances.head<3>().maxCoeff(), variances[5]).cwiseSqrt();
  }
  start_calibration_ = initialization->calibration;
  options_.initializer.extrinsic_rotation_known = true;
  initializer_.reset();

  sensors_.DistrustStart(initialization->frames.front().state.t_ns, initialization->disagreement);
  return StartFrom(std::move(*initialization));
}

FrameEstimate Estimator::StartFrom(Initialization initialization) {
  FrameEstimate first = StartBackend(initialization);
  std::vector<TrackedFrame> frames;
  std::vector<NavState> states;
  for (InitialFrame& initial : initialization.frames) {
    frames.push_back(std::move(initial.tracks));
    states.push_back(initial.state);
  }
  sensors_.Start(frames, states, backend_->snapshot(), calibration());
  return first;
}

FrameEstimate Estimator::StartBackend(const Initialization& initialization) {
  const ImuBuffer& imu = sensors_.imu();
  if (options_.backend == BackendKind::kFilter) {
    backend_has_map_ = !map_.cloud.points.empty() || options_.map.own_landmarks;
    auto filter = std::make_unique<FilterBackend>(options_, initialization, imu,
                                                  std::exchange(map_, {}), &user_);
    FrameEstimate first = filter->estimate();
    backend_ = std::move(filter);
    return first;
  }
  auto window = std::make_unique<WindowBackend>(options_, initialization, imu, &user_);
  FrameEstimate first = window->estimate();
  backend_ = std::move(window);
  return first;
}

void Estimator::WaitForStart(std::string reason) {
  if (backend_ && backend_has_map_) lost_map_ = backend_->TakeMapPoints(/*finish=*/true);
  if (backend_) failures_.Add(backend_->failures());
  backend_.reset();
  sensors_.Stop(start_calibration_);
  initializer_.emplace(options_.initializer, start_calibration_, options_.calibrate.imu);
  loss_detector_ = {};
  second_opinion_ = {};
  status_.tracking = false;
  status_.waiting_reason = std::move(reason);
}

std::vector<MapPoint> Estimator::TakeMapPoints(bool finish) {
  if (places_ && !places_->closer().IsLocated()) return {};
  std::vector<MapPoint> points =
      backend_ ? backend_->TakeMapPoints(finish) : std::vector<MapPoint>();
  points.insert(points.begin(), lost_map_.begin(), lost_map_.end());
  lost_map_ = {};
  if (places_ && places_->closer().CorrectingPlace()) {
    const Placement T_map_odom = places_->closer().T_map_odom();
    for (MapPoint& point : points)
      point.p_world = (T_map_odom * Vec3(point.p_world.cast<double>())).cast<float>();
  }
  return points;
}

Calibration Estimator::FinalCalibration() const {
  Calibration result = calibration();
  if (!backend_) return result;
  // The given drift is in the stamps already.
  const double drift = result.time_offset_drift - given_.given().time_offset_drift;
  result.time_offset_s -=
      drift * ToSeconds(backend_->snapshot().path.back().stamp_ns - first_stamp_ns_.value_or(0));
  return result;
}

std::vector<CalibratedValue> Estimator::CalibratedValues() const {
  return CalibratedValuesOf(given_, FinalCalibration(), gate());
}

std::vector<TimedWarning> Estimator::Warnings() const {
  std::vector<TimedWarning> warnings;
  for (const FaultReport& report : sensors_.Reports())
    warnings.push_back({report.InOneLine(), report.at_s});
  for (TimedWarning& warning :
       CorrectionWarnings(given_, FinalCalibration(), gate(), estimated_since_s_))
    warnings.push_back(std::move(warning));
  FailureLog failures = failures_;
  if (backend_) failures.Add(backend_->failures());
  std::ranges::move(failures.TimedWarnings(first_stamp_ns_.value_or(0)),
                    std::back_inserter(warnings));
  if (user_.late_count > 0) {
    warnings.push_back(WarningAt(
        fmt::format("{} factors came too late for the causal estimate, the first of them '{}'; "
                    "give each within a second of its last stamp, and within ten of its first",
                    user_.late_count, user_.first_late_name),
        user_.first_late_ns, first_stamp_ns_.value_or(0)));
  }
  for (const UndoneMatch& match :
       places_ ? places_->closer().undone_matches() : std::vector<UndoneMatch>()) {
    warnings.push_back(WarningAt(
        fmt::format(
            "a place was mistaken for another, and that was undone after {:.1f} s; the poses "
            "in between are {:.1f} m off",
            ToSeconds(match.undone_ns - match.made_ns), match.error_m),
        match.made_ns, first_stamp_ns_.value_or(0)));
  }
  if (places_ && last_estimate_.tracked_features > 0 && !places_->has_seen_images())
    warnings.push_back({"no place can be known again from tracks alone; give the images"});
  return warnings;
}

const Calibration& Estimator::calibration() const {
  return backend_ ? backend_->calibration() : initializer_->calibration();
}

}  // namespace haltere
