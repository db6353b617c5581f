#include "haltere/initialization/initializer.h"

#include <algorithm>
#include <cmath>
#include <utility>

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
  // After this, a rough start is better than none.
  constexpr double kLongWaitS = 30;
  return {options.max_scale_sigma * std::pow(std::min(1.0, waited_s / kPatienceS), 4),
          std::min(kMostDisagreement, kDisagreementPerS * waited_s),
          kSpeedSigmaMps * std::max(1.0, std::pow(waited_s / kLongWaitS, 4))};
}

// Attempts thin out as they keep failing, which bounds their cost.
double RetryDelayS(double waited_s) {
  if (waited_s < kShortestMonoSpanS) return 0.09;
  return waited_s < 3 ? 0.24 : 0.49;
}

}  // namespace

Initializer::Initializer(const InitializerOptions& options, const Calibration& calibration)
    : options_(options),
      calibration_(calibration),
      given_time_offset_s_(calibration.time_offset_s),
      standstill_(options.standstill, calibration) {}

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
    return StartAtRest(history_.frames(), since_ns, imu, calibration_);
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
  const StartView view(history_.frames(), calibration_, attempts_++);
  const std::vector<TrackedFrame>& frames = view.frames();
  const double earliest_offset_s = given_time_offset_s_ - options_.time_offset_search_s;
  const GyroPath gyro(imu, frames.front().t_ns + ToNanoseconds(earliest_offset_s));
  const MovingStartInput input{
      frames, imu, gyro, view.calibration(), options_.extrinsic_rotation_known, user};

  Outcome<SfmScene> scene = ReconstructScene(input);
  if (const auto* refusal = std::get_if<Refusal>(&scene)) return Wait(refusal->reason);
  if (AdoptTimeOffset(std::get<SfmScene>(scene), gyro,
                      view.calibration().cameras.front().T_imu_cam.rotation)) {
    return Wait("the time offset has just been found");
  }
  Outcome<Initialization> start =
      AlignScene(std::move(std::get<SfmScene>(scene)), input, LimitsAfter(waited_s, options_));
  if (const auto* refusal = std::get_if<Refusal>(&start)) {
    // A wrong reconstruction disagrees too, but seldom twice in a row.
    const double before = std::exchange(last_disagreement_, refusal->disagreement.value_or(0));
    if (refusal->disagreement && before > 0) disagreement_ = refusal->disagreement;
    return Wait(refusal->reason);
  }
  return view.OfWholeRig(std::move(std::get<Initialization>(start)), imu);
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
