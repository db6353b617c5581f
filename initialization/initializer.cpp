#include "haltere/initialization/initializer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "haltere/initialization/inertial/accel_bias_prior.h"
#include "haltere/initialization/inertial/rotation_alignment.h"
#include "haltere/initialization/moving_start.h"
#include "haltere/initialization/start_view.h"
#include "haltere/initialization/static_start.h"

namespace haltere {
namespace {

constexpr double kShortestMetricSpanS = 0.39;
constexpr double kShortestMonoSpanS = 0.99;

// An early start must be an excellent one, since waiting a little would improve a fair one.
StartLimits LimitsAfter(double waited_s, const InitializerOptions& options) {
  constexpr double kPatienceS = 1.9;
  constexpr double kDisagreementPerS = 3;
  constexpr double kMostDisagreement = 10;
  constexpr double kSpeedSigmaMps = 0.3;
  // A wrong reconstruction misses the gyro by more, and is gone after a few seconds. A poor
  // calibration stays.
  constexpr double kGyroMisfitRad = 0.5 * kRadiansPerDegree;
  constexpr double kWrongSceneS = 4;
  // After this, a rough start is better than none.
  constexpr double kLongWaitS = 30;
  return {options.max_scale_sigma * std::pow(std::min(1.0, waited_s / kPatienceS), 4),
          std::min(kMostDisagreement, kDisagreementPerS * waited_s),
          kSpeedSigmaMps * std::max(1.0, std::pow(waited_s / kLongWaitS, 4)),
          kGyroMisfitRad * std::max(1.0, std::pow(waited_s / kWrongSceneS, 2))};
}

// Attempts thin out as they keep failing, which bounds their cost.
double RetryDelayS(double waited_s) {
  if (waited_s < kShortestMonoSpanS) return 0.09;
  return waited_s < 3 ? 0.24 : 0.49;
}

}  // namespace

Initializer::Initializer(const InitializerOptions& options, const Calibration& calibration,
                         bool may_correct_gain)
    : options_(options),
      calibration_(calibration),
      given_time_offset_s_(calibration.time_offset_s),
      standstill_(options.standstill, calibration),
      may_correct_gain_(may_correct_gain) {}

std::optional<Initialization> Initializer::AddFrame(const TrackedFrame& frame, const ImuBuffer& imu,
                                                    const UserInputs* user) {
  disagreement_.reset();
  const TimeNs offset_ns = ToNanoseconds(calibration_.time_offset_s);
  const TimeNs t_imu_ns = frame.t_ns + offset_ns;
  if (imu.Empty() || imu.samples().front().t_ns > t_imu_ns) {
    return Wait("the IMU's samples have not begun");
  }
  if (!first_frame_ns_) {
    first_frame_ns_ = frame.t_ns;
    next_attempt_ns_ = frame.t_ns;
  }
  history_.Add(frame);
  history_.DropBefore(imu.samples().front().t_ns - offset_ns);

  // Rest says nothing about the extrinsic rotation.
  if (options_.static_start && options_.extrinsic_rotation_known &&
      standstill_.AddFrame(frame, t_imu_ns, imu)) {
    const TimeNs since_ns = t_imu_ns - ToNanoseconds(options_.standstill.duration_s);
    const double gravity_mps2 = MeanReading(imu.Between(since_ns, t_imu_ns)).accel.norm();
    if (may_correct_gain_ && std::abs(gravity_mps2 - kGravity) > kMostAccelBiasMps2) {
      AdoptAccelGain(gravity_mps2 / kGravity);
      return Wait("the accelerometer's gain is wrong");
    }
    Initialization start = StartAtRest(history_.frames(), since_ns, imu, calibration_);
    start.known_wrong = known_wrong_;
    return start;
  }
  bool shows_scale = false;
  for (int camera = 0; camera < std::ssize(calibration_.cameras); ++camera)
    shows_scale = shows_scale || ShowsScale(frame, camera);
  if (history_.span_s() < (shows_scale ? kShortestMetricSpanS : kShortestMonoSpanS)) {
    return Wait("too few frames so far");
  }
  if (frame.t_ns < next_attempt_ns_) return std::nullopt;
  const double waited_s = ToSeconds(frame.t_ns - *first_frame_ns_);
  next_attempt_ns_ = frame.t_ns + ToNanoseconds(RetryDelayS(waited_s));
  return TryInMotion(imu, user, waited_s);
}

std::optional<Initialization> Initializer::TryInMotion(const ImuBuffer& imu, const UserInputs* user,
                                                       double waited_s) {
  const std::vector<TrackedFrame>& frames = history_.frames();
  Outcome<Initialization> start = Attempt(frames, imu, user, waited_s);
  if (const auto* refused = std::get_if<Refusal>(&start)) {
    const Refusal refusal = *refused;
    if (refusal.accel_gain) AdoptAccelGain(*refusal.accel_gain);
    // A wrong reconstruction disagrees too, but seldom twice in a row.
    if (refusal.disagreement && last_disagreement_ > 0) disagreement_ = refusal.disagreement;
    if (refusal.disagreement) last_disagreement_ = *refusal.disagreement;
    // A bad moment would hold the start up for as long as it stays among the frames.
    constexpr double kRecentS = 2;
    constexpr double kRecentWithScaleS = 0.6;
    const double recent_s = ShowsScale(frames.back(), 0) ? kRecentWithScaleS : kRecentS;
    if (refusal.disagreement && history_.span_s() > 1.5 * recent_s) {
      const auto first = std::ranges::lower_bound(
          frames, frames.back().t_ns - ToNanoseconds(recent_s), {}, &TrackedFrame::t_ns);
      start = Attempt({first - 1, frames.end()}, imu, user, waited_s);
    }
    if (std::holds_alternative<Refusal>(start)) {
      ++attempts_;
      return Wait(refusal.reason);
    }
    disagreement_.reset();
  }
  std::get<Initialization>(start).known_wrong = known_wrong_;
  return std::move(std::get<Initialization>(start));
}

Outcome<Initialization> Initializer::Attempt(const std::vector<TrackedFrame>& frames,
                                             const ImuBuffer& imu, const UserInputs* user,
                                             double waited_s) {
  const StartView view(frames, calibration_, attempts_);
  const double earliest_offset_s = given_time_offset_s_ - options_.time_offset_search_s;
  const GyroPath gyro(imu, view.frames().front().t_ns + ToNanoseconds(earliest_offset_s));
  const MovingStartInput input{
      view.frames(),    imu, gyro, view.calibration(), options_.extrinsic_rotation_known, user,
      may_correct_gain_};

  Outcome<SfmScene> scene = ReconstructScene(input);
  if (const auto* refusal = std::get_if<Refusal>(&scene)) return *refusal;
  if (AdoptTimeOffset(std::get<SfmScene>(scene), gyro,
                      view.calibration().cameras.front().T_imu_cam.rotation))
    return Refusal{"the time offset has just been found"};
  Outcome<Initialization> start =
      AlignScene(std::move(std::get<SfmScene>(scene)), input, LimitsAfter(waited_s, options_));
  if (const auto* refusal = std::get_if<Refusal>(&start)) {
    if (!refusal->disagreement && &frames == &history_.frames()) last_disagreement_ = 0;
    return start;
  }
  return view.OfWholeRig(std::move(std::get<Initialization>(start)), imu);
}

void Initializer::AdoptAccelGain(double gain) {
  calibration_.imu_intrinsics.accel *= gain;
  known_wrong_.insert({GroupKind::kAccel, 0});
}

bool Initializer::AdoptTimeOffset(const SfmScene& scene, const GyroPath& gyro,
                                  const Quat& R_imu_cam) {
  OffsetSearch search{calibration_.time_offset_s,
                      given_time_offset_s_ - options_.time_offset_search_s,
                      given_time_offset_s_ + options_.time_offset_search_s};
  if (options_.extrinsic_rotation_known) search.R_imu_cam = R_imu_cam;
  const std::optional<double> offset_s = SearchTimeOffset(scene, gyro, search);
  if (!offset_s) return false;
  // With an earlier offset, the samples just used lie in the next frames' future.
  const double future_s = std::max(0.0, calibration_.time_offset_s - *offset_s);
  next_attempt_ns_ = scene.stamps_ns.back() + ToNanoseconds(future_s);
  calibration_.time_offset_s = *offset_s;
  standstill_ = StandstillDetector(options_.standstill, calibration_);
  return true;
}

void Initializer::SetImuNoise(const ImuNoise& noise) {
  calibration_.imu_noise = noise;
  standstill_.set_imu_noise(noise);
}

std::nullopt_t Initializer::Wait(std::string reason) {
  waiting_reason_ = std::move(reason);
  return std::nullopt;
}

}  // namespace haltere
