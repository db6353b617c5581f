#pragma once

#include "haltere/core/state.h"
#include "haltere/rig/imu_gains.h"

namespace haltere {

/// What the IMU alone says of the motion over an interval: gravity left out, and in the IMU frame
/// at the interval's start.
struct ImuIncrements {
  Vec3 position = Vec3::Zero();
  Quat rotation = Quat::Identity();
  Vec3 velocity = Vec3::Zero();
};

/// Errors are ordered as in NavState; that of the rotation acts on the right.
struct PreintegratedImu {
  TimeNs duration_ns = 0;
  ImuBias bias;  ///< Subtracted from the readings.
  ImuIncrements increments;
  /// Rows: position, rotation, velocity. Columns: gyro bias, accelerometer bias.
  Mat<9, 6> d_increments_d_bias = Mat<9, 6>::Zero();
  ImuGains gains = GainsOf(Mat6::Identity());  ///< Those that the readings were corrected with.
  Mat<9, kGainCount> d_increments_d_gains = Mat<9, kGainCount>::Zero();
  Vec6 recorded_integral = Vec6::Zero();  ///< Of the readings before that correction, over time.
  /// Of the increments and of the change in the biases.
  StateCovariance covariance = StateCovariance::Zero();

  double duration_s() const { return ToSeconds(duration_ns); }

  /// The increments for another bias and other gains, to first order.
  ImuIncrements CorrectedFor(const ImuBias& other_bias, const ImuGains& other_gains) const;
  ImuIncrements CorrectedFor(const ImuBias& other_bias) const {
    return CorrectedFor(other_bias, gains);
  }
  /// What those add to the increments.
  Vec<9> ChangeFor(const ImuBias& other_bias, const ImuGains& other_gains) const;

  /// The state at the end of the interval.
  NavState Predict(const NavState& start) const;
};

}  // namespace haltere
