#include "haltere/estimator/loss_detector.h"

#include <algorithm>

#include <fmt/format.h>

namespace haltere {
namespace {

constexpr double kLargestSpeedMps = 100;
constexpr double kLargestGyroBias = 0.5;   // rad/s
constexpr double kLargestAccelBias = 2.5;  // m/s^2
// An IMU of this class drifts by about a metre in that time.
constexpr double kLongestBlindS = 5;
constexpr double kLongestDisagreementS = 0.75;
constexpr double kProbationS = 2;
constexpr int kFewestFeatures = 8;
constexpr double kLeastAgreeingShare = 0.2;

bool IsFinite(const FrameEstimate& estimate) {
  return estimate.state.Minus({}).allFinite() && estimate.pose_covariance.allFinite() &&
         std::isfinite(estimate.time_offset_s);
}

}  // namespace

std::optional<std::string> LossDetector::Check(const FrameEstimate& estimate, bool contradicts_imu,
                                               int direct_points) {
  const NavState& state = estimate.state;
  if (!IsFinite(estimate)) return "the estimate is no longer finite";
  if (state.v_world.norm() > kLargestSpeedMps) {
    return fmt::format("the speed ran away to {:.0f} m/s", state.v_world.norm());
  }
  if (state.bias.gyro.norm() > kLargestGyroBias || state.bias.accel.norm() > kLargestAccelBias) {
    return fmt::format(
        "the IMU disagrees with the images: its biases reached {:.2f} rad/s and {:.1f} m/s^2",
        state.bias.gyro.norm(), state.bias.accel.norm());
  }

  const double step_s = ToSeconds(state.t_ns - previous_ns_.value_or(state.t_ns));
  previous_ns_ = state.t_ns;
  const double blind_s = ToSeconds(state.t_ns - last_agreement_ns_.value_or(state.t_ns));
  if (blind_s > kLongestBlindS) {
    if (estimate.health.distrusted >= kFewestFeatures)
      return "most features disagree with the estimate";
    return fmt::format("no usable features for {:.1f} s", blind_s);
  }
  // A point on an edge measures half of what a corner does.
  if (!last_agreement_ns_ || estimate.used_features + direct_points / 2 >= kFewestFeatures)
    last_agreement_ns_ = state.t_ns;

  // Good frames pay the count back slowly, so that it also catches a fault that comes and goes.
  constexpr double kLongestCountedStepS = 0.1;
  // An estimate that has been verified is trusted over the view, for as long as it may be blind.
  if (!first_ns_) first_ns_ = state.t_ns;
  const bool disagrees = ToSeconds(*last_agreement_ns_ - *first_ns_) < kProbationS &&
                         estimate.health.distrusted >= 3 * kFewestFeatures &&
                         estimate.used_features < kLeastAgreeingShare * estimate.health.distrusted;
  const double rate = disagrees || contradicts_imu ? 1 : -0.25;
  disagreement_s_ = std::max(0.0, disagreement_s_ + rate * std::min(step_s, kLongestCountedStepS));
  if (disagreement_s_ > kLongestDisagreementS) {
    return disagrees ? "most features disagree with the estimate"
                     : "the IMU keeps contradicting the images";
  }
  return std::nullopt;
}

}  // namespace haltere
