#include "haltere/factors/imu_excitation.h"

namespace haltere {

PreintegratedImu ImuExcitation::Denoise(PreintegratedImu imu) {
  // The 99.9th percentile of the difference of two readings.
  constexpr double kSigmas = 4.65;
  Vec6 variances;
  variances << imu.covariance.diagonal().segment<3>(NavState::kRotation),
      imu.covariance.diagonal().segment<3>(NavState::kVelocity);
  const Vec6 mean_reading = imu.recorded_integral / imu.duration_s();
  const Eigen::Array<bool, 6, 1> stands_out = (mean_reading - steady_reading_).array().abs() >
                                              kSigmas * variances.array().sqrt() / imu.duration_s();
  steady_reading_ = stands_out.select(mean_reading, steady_reading_);
  for (int i = 0; i < kGainCount; ++i) {
    const auto [row, column] = kGainEntries[i];
    if (stands_out[column]) continue;
    imu.d_increments_d_gains.col(i) = -steady_reading_[column] * imu.d_increments_d_bias.col(row);
  }
  return imu;
}

}  // namespace haltere
