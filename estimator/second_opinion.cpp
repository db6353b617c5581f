#include "haltere/estimator/second_opinion.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/estimator/window/window_backend.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {
namespace {

constexpr double kLeastSlipRad = 0.3 * kRadiansPerDegree;

// In the IMU's own frame, where neither yaw nor tilt matters.
double VelocityChiSquare(const BackendSnapshot& a, const BackendSnapshot& b) {
  Vec3 difference = Vec3::Zero();
  Mat3 covariance = Mat3::Zero();
  for (const BackendSnapshot* snapshot : {&a, &b}) {
    const Mat3 R = snapshot->state.T_world_imu.rotation.conjugate().toRotationMatrix();
    difference = R * snapshot->state.v_world - difference;
    covariance += R * snapshot->covariance.block<3, 3>(NavState::kVelocity, NavState::kVelocity) *
                  R.transpose();
  }
  return difference.dot(covariance.inverse() * difference);
}

// The largest change of any part of the calibration, in its sigmas.
double CalibrationSigmas(const WindowBackend& solved) {
  const Correction correction = solved.window().correction();
  double most = 0;
  for (int i = 0; i < correction.size(); ++i) {
    if (solved.gate().IsEstimated(i))
      most = std::max(most, std::abs(correction[i]) / solved.gate().posterior_sigmas()[i]);
  }
  return most;
}

}  // namespace

bool SecondOpinion::IsNoisy(double pixel_sigma_px) const {
  constexpr double kNoiseRise = 3;
  constexpr double kUsualSigmaPx = 0.9;
  return pixel_sigma_px > std::max(kUsualSigmaPx, kNoiseRise * least_sigma_px_);
}

void SecondOpinion::Watch(const FrameHealth& health, const Vec3& gyro_miss_rad) {
  // After a slip, each rotation misses by a little.
  if (gyro_miss_rad.norm() > std::max(kLeastSlipRad, jolt_rad_.norm() / 2)) {
    jolt_ns_ = health.t_ns;
    if (gyro_miss_rad.norm() > jolt_rad_.norm()) jolt_rad_ = gyro_miss_rad;
  }
  least_sigma_px_ = std::min(least_sigma_px_, health.pixel_sigma_px);
  is_troubled_ = is_troubled_ || health.Has(Fault::kScaleUnseen) ||
                 health.Has(Fault::kMovingFeatures) || health.Has(Fault::kImuContradicted) ||
                 IsNoisy(health.pixel_sigma_px);
}

void SecondOpinion::AddKeyframe(InitialFrame keyframe) {
  const std::size_t most_keyframes = WindowOptions().keyframes - 1;
  constexpr double kLongestSpanS = 8;  // The IMU's readings reach back that far.
  keyframe.tracks.images = {};
  keyframes_.push_back(std::move(keyframe));
  while (keyframes_.size() > most_keyframes ||
         ToSeconds(keyframes_.back().state.t_ns - keyframes_.front().state.t_ns) > kLongestSpanS)
    keyframes_.pop_front();
}

std::optional<SecondOpinion::Objection> SecondOpinion::Ask(const OdometryOptions& options,
                                                           const Backend& backend,
                                                           const ImuBuffer& imu,
                                                           const ImuNoise& noise) {
  constexpr double kIntervalS = 2;
  constexpr std::size_t kFewestKeyframes = 8;
  constexpr double kLeastChiSquare = 16;  // The 99.9th percentile.
  constexpr double kMostSpeedSigmaMps = 0.5;
  constexpr double kLeastSigmas = 12;
  constexpr double kLeastSlipSigmas = 2;
  const TimeNs t_ns = keyframes_.back().state.t_ns;
  const GroupSet& groups = backend.gate().estimated_groups();
  if (std::exchange(estimated_groups_, groups.size()).value_or(groups.size()) < groups.size())
    is_troubled_ = true;
  if (jolt_ns_)
    std::erase_if(keyframes_, [this](const InitialFrame& it) { return it.state.t_ns < *jolt_ns_; });
  // A window solves all of its keyframes anyway, unless the rig has changed among them.
  const bool is_filter = options.backend == BackendKind::kFilter;
  if (!(jolt_ns_ || (is_filter && is_troubled_)) || keyframes_.size() < kFewestKeyframes ||
      ToSeconds(t_ns - std::max(asked_ns_.value_or(0), keyframes_.front().state.t_ns)) < kIntervalS)
    return std::nullopt;
  asked_ns_ = t_ns;
  is_troubled_ = false;
  const std::optional<TimeNs> jolt_ns = std::exchange(jolt_ns_, std::nullopt);
  const Vec3 jolt_rad = std::exchange(jolt_rad_, Vec3::Zero());

  Initialization start{.frames = {keyframes_.begin(), keyframes_.end()},
                       .calibration = backend.calibration(),
                       .known_wrong = groups};
  start.calibration.imu_noise = noise;
  start.accel_bias_sigma_mps2 = AccelBiasSigma(noise, backend.snapshot().state.bias.accel.norm());
  if (jolt_ns) start.known_wrong.insert({GroupKind::kMountRotation, 0});
  for (InitialFrame& frame : start.frames) {
    frame.state.t_ns = std::min(t_ns, frame.tracks.t_ns + t_ns - start.frames.back().tracks.t_ns);
    frame.state.bias = backend.snapshot().state.bias;
  }
  // The window's settings belong to the back end of that name.
  OdometryOptions usual = options;
  usual.window = {};
  const WindowBackend solved(usual, start, imu);
  if (!solved.covariance().allFinite()) return std::nullopt;
  const double speed_variance =
      solved.covariance().diagonal().segment<3>(NavState::kVelocity).maxCoeff();
  if (speed_variance >= kMostSpeedSigmaMps * kMostSpeedSigmaMps) return std::nullopt;
  // A view that was wrong for a while leaves tracks that fit no solve.
  if (IsNoisy(solved.window().settings.pixel_sigma_px)) return std::nullopt;
  const double chi_square = VelocityChiSquare(solved.snapshot(), backend.snapshot());
  const double sigmas = CalibrationSigmas(solved);
  VLOG(1) << "second opinion at " << t_ns << " ns: speed " << solved.snapshot().state.v_world.norm()
          << " for " << backend.snapshot().state.v_world.norm() << ", chi-square " << chi_square
          << "; calibration off by " << sigmas << " sigmas";
  // Both are overconfident on real data, so only a gross difference counts.
  const auto [slower, faster] = std::minmax(
      {solved.snapshot().state.v_world.norm(), backend.snapshot().state.v_world.norm()});
  constexpr double kGrossRatio = 1.6;
  constexpr double kRestingMps = 0.02;
  const bool is_gross = faster > kGrossRatio * slower + kRestingMps;
  const Vec3 slip_rad = Log(solved.calibration().cameras[0].T_imu_cam.rotation *
                            start.calibration.cameras[0].T_imu_cam.rotation.conjugate());
  const bool has_slipped =
      jolt_ns && sigmas > kLeastSlipSigmas && (slip_rad - jolt_rad).norm() < jolt_rad.norm() / 3;

  if (!(is_filter && is_gross && chi_square > kLeastChiSquare) && !(sigmas > kLeastSigmas) &&
      !has_slipped)
    return std::nullopt;
  for (int frame = 0; frame < solved.window().frames(); ++frame)
    start.frames[frame].state = solved.window().state(frame);
  start.calibration = solved.calibration();
  start.known_wrong = solved.gate().estimated_groups();
  estimated_groups_.reset();
  return Objection{std::move(start), has_slipped ? jolt_ns : std::nullopt};
}

}  // namespace haltere
