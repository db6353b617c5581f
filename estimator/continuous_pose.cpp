#include "haltere/estimator/continuous_pose.h"

#include <algorithm>
#include <utility>

#include "haltere/factors/preintegrator.h"

namespace haltere {

Pose ContinuousPose::Follow(const NavState& state, const ImuBuffer& imu, const ImuNoise& noise) {
  // Over a longer time without a pose, the estimate's own step is the best there is.
  constexpr double kLongestStepS = 0.5;
  constexpr double kMostShareOfSpeed = 0.03;
  constexpr double kLeastSpeedMps = 0.002;
  constexpr double kMostRotationRadps = 0.01;
  const std::optional<NavState> last = std::exchange(last_, state);
  if (!last) return T_odom_imu_ = state.T_world_imu;
  const double dt = ToSeconds(state.t_ns - last->t_ns);
  const Pose carried = dt > kLongestStepS
                           ? state.T_world_imu
                           : Preintegrate(imu.Between(last->t_ns, state.t_ns), noise, last->bias)
                                 .Predict(*last)
                                 .T_world_imu;
  T_odom_imu_ = T_odom_imu_.Plus(carried.Minus(last->T_world_imu));
  Vec6 lag = state.T_world_imu.Minus(T_odom_imu_);
  const double reach_m = dt * std::max(kLeastSpeedMps, kMostShareOfSpeed * state.v_world.norm());
  lag.head<3>() *= reach_m / std::max(reach_m, lag.head<3>().norm());
  lag.tail<3>() *=
      dt * kMostRotationRadps / std::max(dt * kMostRotationRadps, lag.tail<3>().norm());
  return T_odom_imu_ = T_odom_imu_.Plus(lag);
}

}  // namespace haltere
