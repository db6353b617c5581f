#include "haltere/initialization/moving_start.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <glog/logging.h>

#include "haltere/factors/preintegrator.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"
#include "haltere/initialization/inertial/aided_scale.h"
#include "haltere/initialization/inertial/linear_alignment.h"
#include "haltere/initialization/inertial/rotation_alignment.h"
#include "haltere/initialization/vision/bundle_adjustment.h"
#include "haltere/initialization/vision/structure_from_motion.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestRotations = 3;
constexpr std::size_t kFewestRotationsForExtrinsic = 8;
constexpr double kMostExtrinsicSigmaRad = 1.5 * kRadiansPerDegree;
constexpr double kMostGyroBiasRadps = 0.3;
constexpr double kUsualAccelBiasMps2 = 0.15;
constexpr double kLeastSpanForBiasS = 0.95;
constexpr double kMostTiltSigmaRad = 10 * kRadiansPerDegree;
constexpr std::size_t kFewestReliablePoints = 10;

Outcome<Quat> FindExtrinsicRotation(const std::vector<RotationPair>& rotations) {
  if (rotations.size() >= kFewestRotationsForExtrinsic) {
    const ExtrinsicRotation found = SolveExtrinsicRotation(rotations);
    if (found.sigma_rad <= kMostExtrinsicSigmaRad) return found.R_imu_cam;
  }
  return Refusal{"the extrinsic rotation is not observable yet: turn the rig about two axes"};
}

// The images must show that the rig did not rise or fall, and the IMU alone that they are not
// wrong: its readings are off by more than they vary, or for longer than a rig keeps accelerating.
bool ShowsWrongGain(double gravity_mps2, const std::vector<PreintegratedImu>& intervals) {
  constexpr double kMostClimbChangeMps = 3;
  Quat rotation = Quat::Identity();
  Vec3 velocity = Vec3::Zero();
  double span_s = 0;
  double squares = 0;
  for (const PreintegratedImu& interval : intervals) {
    const double force_mps2 = interval.increments.velocity.norm() / interval.duration_s();
    squares += std::pow(force_mps2 - gravity_mps2, 2) * interval.duration_s();
    velocity += rotation * interval.increments.velocity;
    rotation *= interval.increments.rotation;
    span_s += interval.duration_s();
  }
  const double error_mps2 = std::abs(gravity_mps2 - kGravity);
  return span_s >= kLeastSpanForBiasS && error_mps2 > kMostAccelBiasMps2 &&
         (error_mps2 > std::sqrt(squares / span_s) || error_mps2 * span_s > kMostClimbChangeMps) &&
         std::abs(velocity.norm() / span_s - gravity_mps2) < error_mps2 / 2;
}

// The first guess at the metric states, from the linear stages.
std::optional<InertialScene> AlignWithImu(SfmScene scene, const MovingStartInput& input,
                                          const Pose& T_imu_cam, ImuBias bias,
                                          std::optional<double>* wrong_gain = nullptr) {
  const double offset_s = input.calibration.time_offset_s;
  const auto imu_time = [&](int frame) { return scene.stamps_ns[frame] + ToNanoseconds(offset_s); };
  std::vector<PreintegratedImu> intervals;
  for (int frame = 1; frame < scene.frame_count(); ++frame) {
    intervals.push_back(Preintegrate(input.imu.Between(imu_time(frame - 1), imu_time(frame)),
                                     input.calibration.imu_noise, bias));
  }
  std::optional<InertialAlignment> alignment = AlignLinearly({scene, intervals, T_imu_cam, bias});
  if (!alignment) return std::nullopt;
  const double gravity_error = alignment->gravity.norm() - kGravity;
  if (wrong_gain != nullptr && ShowsWrongGain(alignment->gravity.norm(), intervals))
    *wrong_gain = alignment->gravity.norm() / kGravity;
  // That is the accelerometer's bias along gravity, which must not be pushed into the scale.
  if (std::abs(gravity_error) <= kMostAccelBiasMps2) {
    const Quat R_world_imu =
        scene.T_world_cam[intervals.size() / 2].rotation * T_imu_cam.rotation.conjugate();
    bias.accel = -gravity_error * (R_world_imu.conjugate() * alignment->gravity.normalized());
  }
  alignment = RefineGravity({scene, intervals, T_imu_cam, bias}, alignment->gravity);
  if (!alignment || alignment->scale <= 0) return std::nullopt;

  InertialScene estimate{
      .T_imu_cam = T_imu_cam,
      .time_offset_s = offset_s,
      .accel_bias_sigma = AccelBiasSigma(input.calibration.imu_noise,
                                         std::min(std::abs(gravity_error), kMostAccelBiasMps2))};
  estimate.states = AlignWithWorld(*alignment, T_imu_cam, scene);
  for (int frame = 0; frame < scene.frame_count(); ++frame) {
    NavState& state = estimate.states[frame];
    state.t_ns = imu_time(frame);
    state.bias = bias;
  }
  estimate.imu = std::move(intervals);
  estimate.scene = std::move(scene);
  return estimate;
}

std::optional<InertialScene> AlignWithAid(const SfmScene& scene, const MovingStartInput& input,
                                          const Pose& T_imu_cam, const ImuBias& bias) {
  if (input.user == nullptr || scene.is_metric) return std::nullopt;
  const auto align = [&](double scale) {
    SfmScene scaled = scene;
    scaled.Transform(scale, {});
    scaled.is_metric = true;
    return AlignWithImu(std::move(scaled), input, T_imu_cam, bias);
  };
  std::optional<InertialScene> estimate = AlignByUserFactors(align, *input.user, input.imu);
  if (estimate) estimate->scene.is_metric = false;
  return estimate;
}

std::optional<Refusal> Judge(const StartQuality& quality, bool is_metric,
                             const StartLimits& limits) {
  if (!std::isfinite(quality.disagreement) || quality.disagreement > limits.disagreement) {
    return Refusal{
        "the camera and the IMU disagree: check the extrinsics, clocks and IMU noise",
        std::isfinite(quality.disagreement) ? std::optional(quality.disagreement) : std::nullopt};
  }
  // At speed, a scale that would do for a walk loses metres before it can be corrected. So that
  // sigma is trusted only as far as the two sensors agree.
  const double speed_sigma_mps =
      std::sqrt(std::max(1.0, quality.disagreement)) * quality.speed_sigma_mps;
  if (!is_metric &&
      (quality.scale_sigma > limits.scale_sigma || speed_sigma_mps > limits.speed_sigma_mps)) {
    return Refusal{fmt::format("the scale is uncertain by {:.0f}%: accelerate the rig more",
                               100 * quality.scale_sigma)};
  }
  if (quality.tilt_sigma_rad > kMostTiltSigmaRad ||
      quality.speed_sigma_mps > limits.speed_sigma_mps) {
    return Refusal{"gravity and velocity are still uncertain"};
  }
  return std::nullopt;
}

Initialization Conclude(const InertialScene& estimate, const MovingStartInput& input) {
  Initialization start{.points_world = estimate.points_world,
                       .calibration = input.calibration,
                       .accel_bias_sigma_mps2 = estimate.accel_bias_sigma};
  auto frame = input.frames.end() - std::ssize(estimate.states);
  for (const NavState& state : estimate.states) start.frames.push_back({*frame++, state});
  if (!input.extrinsic_rotation_known) start.calibration.cameras[0].T_imu_cam = estimate.T_imu_cam;
  return start;
}

}  // namespace

Outcome<SfmScene> ReconstructScene(const MovingStartInput& input) {
  std::vector<Vec3> rates_imu(input.frames.size(), Vec3::Zero());
  std::vector<Quat> hints;
  for (std::size_t i = 0; input.extrinsic_rotation_known && i < input.frames.size(); ++i) {
    const TimeNs t_ns = input.frames[i].t_ns + ToNanoseconds(input.calibration.time_offset_s);
    rates_imu[i] = input.imu.At(t_ns).gyro;
    hints.push_back(input.gyro.At(t_ns) * input.calibration.cameras[0].T_imu_cam.rotation);
  }
  return SolveStructureFromMotion(GatherScene(input.frames, rates_imu, input.calibration), hints);
}

Outcome<Initialization> AlignScene(SfmScene scene, const MovingStartInput& input,
                                   StartLimits limits) {
  const double offset_s = input.calibration.time_offset_s;
  const std::vector<RotationPair> rotations = PairRotations(scene, input.gyro, offset_s, offset_s);
  if (rotations.size() < kFewestRotations)
    return Refusal{"the IMU does not cover the recent frames"};
  Pose T_imu_cam = input.calibration.cameras[0].T_imu_cam;
  if (!input.extrinsic_rotation_known) {
    const Outcome<Quat> rotation = FindExtrinsicRotation(rotations);
    if (const auto* refusal = std::get_if<Refusal>(&rotation)) return *refusal;
    T_imu_cam.rotation = std::get<Quat>(rotation);
  }
  const GyroFit gyro = SolveGyroBias(rotations, T_imu_cam.rotation);
  if (gyro.bias.norm() > kMostGyroBiasRadps || gyro.misfit_rad > limits.gyro_misfit_rad) {
    return Refusal{"the camera and the gyro disagree: check the extrinsic rotation and the clocks"};
  }
  std::optional<InertialScene> estimate =
      AlignWithAid(scene, input, T_imu_cam, {.gyro = gyro.bias});
  const bool is_aided = estimate.has_value();
  std::optional<double> wrong_gain;
  if (!is_aided)
    estimate = AlignWithImu(std::move(scene), input, T_imu_cam, {.gyro = gyro.bias}, &wrong_gain);
  if (wrong_gain && input.may_correct_gain)
    return Refusal{.reason = "the accelerometer's gain is wrong", .accel_gain = wrong_gain};
  if (!estimate) return Refusal{"the scale is not observable: accelerate the rig more"};

  InertialScene aligned = *estimate;
  StartQuality quality = RefineJointly(*estimate, input.imu, input.user);
  // In a short or noisy stretch, most of what seemed to be a large bias is noise.
  const double bias_sigma = AccelBiasSigma(input.calibration.imu_noise, quality.sure_bias_mps2);
  if (estimate->accel_bias_sigma > 1.5 * bias_sigma) {
    aligned.accel_bias_sigma = bias_sigma;
    estimate = std::move(aligned);
    quality = RefineJointly(*estimate, input.imu, input.user);
  }
  VLOG(1) << fmt::format(
      "{} frames, {} tracks at {:.2f} px, gyro misfit {:.5f} rad, disagreement {:.1f}; "
      "sigma of scale {:.3f}, of tilt {:.3f} rad, of speed {:.3f} m/s",
      estimate->states.size(), estimate->scene.tracks.size(), estimate->scene.sigma_px,
      gyro.misfit_rad, quality.disagreement, quality.scale_sigma, quality.tilt_sigma_rad,
      quality.speed_sigma_mps);
  // Waiting would not tell a wheel's radius any better.
  constexpr double kAidedSpeedShare = 0.05;
  if (is_aided) limits.speed_sigma_mps += kAidedSpeedShare * estimate->states.back().v_world.norm();
  if (auto refusal = Judge(quality, estimate->scene.is_metric, limits)) return *refusal;
  const double span_s = ToSeconds(estimate->states.back().t_ns - estimate->states.front().t_ns);
  if (quality.sure_bias_mps2 > kUsualAccelBiasMps2 && span_s < kLeastSpanForBiasS) {
    return Refusal{"the accelerometer seems to have a large bias, which needs more frames"};
  }
  Initialization start = Conclude(*estimate, input);
  start.disagreement = quality.disagreement;
  if (start.points_world.size() < kFewestReliablePoints) {
    return Refusal{"too little parallax to place the features: move the camera sideways"};
  }
  return start;
}

}  // namespace haltere
