#pragma once

#include <map>

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/factors/user/tied_factor.h"
#include "haltere/factors/user/user_inputs.h"

namespace haltere {

/// Keeps the user's variables in a filter's state, and makes updates of the user's factors. Their
/// stamps are reached backwards from the present state.
class UserUpdater {
 public:
  /// `elapsed_s` is the time since the last call.
  void Update(KalmanFilter& filter, UserInputs& inputs, const ImuBuffer& imu, const ImuNoise& noise,
              double elapsed_s);

  static void Report(const KalmanFilter& filter, UserInputs& inputs);

 private:
  /// Adds its variables, if they are new. Empty if the IMU's readings no longer reach a stamp.
  std::optional<FactorPlaces> Place(const UserFactor& factor, KalmanFilter& filter,
                                    const UserInputs& inputs, const ImuBuffer& imu) const;
  void Retain(const std::set<TimeNs>& stamps_ns, KalmanFilter& filter, const ImuBuffer& imu,
              const ImuNoise& noise);

  std::map<TimeNs, StateAnchor> retained_;
  std::int64_t retained_count_ = 0;
};

}  // namespace haltere
