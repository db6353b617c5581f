#include "haltere/feature_tracker/rotation_predictor.h"

#include <algorithm>

#include "haltere/core/so3.h"

namespace haltere {
namespace {

constexpr TimeNs kMaxGyroAgeNs = 50'000'000;
constexpr double kLeadUpdateShare = 0.2;
// An image rate says little about the motion much later.
constexpr double kMaxExtrapolationS = 0.25;

}  // namespace

std::optional<Vec3> MeanGyroRate(const ImuBuffer& imu, TimeNs begin_ns, TimeNs end_ns) {
  const ImuSample* latest = nullptr;
  Quat rotation = Quat::Identity();
  TimeNs reached_ns = begin_ns;
  for (const ImuSample& sample : imu.samples()) {
    if (sample.t_ns > end_ns) break;
    if (sample.t_ns > reached_ns) {
      const Vec3 rate = latest != nullptr ? Vec3((latest->gyro + sample.gyro) / 2) : sample.gyro;
      rotation *= Exp(rate * ToSeconds(sample.t_ns - reached_ns));
      reached_ns = sample.t_ns;
    }
    latest = &sample;
  }
  if (latest == nullptr || end_ns - latest->t_ns > kMaxGyroAgeNs || end_ns <= begin_ns) {
    return std::nullopt;
  }
  rotation *= Exp(latest->gyro * ToSeconds(end_ns - reached_ns));
  return Vec3(Log(rotation) / ToSeconds(end_ns - begin_ns));
}

std::vector<Quat> RotationPredictor::Predict(double dt_s,
                                             const std::optional<Vec3>& gyro_rate) const {
  const double extrapolated_s = std::min(dt_s, kMaxExtrapolationS);
  const Quat as_before = Exp(-extrapolated_s * image_rate_);
  if (!gyro_rate) return {as_before, Quat::Identity()};
  const Quat by_gyro = Exp(-dt_s * *gyro_rate - extrapolated_s * gyro_correction_);
  if (gyro_lead_ >= 0) return {by_gyro, as_before};
  return {as_before, by_gyro};
}

void RotationPredictor::Observe(double dt_s, const std::optional<Vec3>& gyro_rate,
                                const Quat& R_new_old) {
  const Vec3 rate = -Log(R_new_old) / dt_s;
  if (gyro_rate) {
    const double lead = (rate - image_rate_).norm() - (rate - *gyro_rate - gyro_correction_).norm();
    gyro_lead_ += kLeadUpdateShare * (lead - gyro_lead_);
    gyro_correction_ = rate - *gyro_rate;
  }
  image_rate_ = rate;
}

}  // namespace haltere
