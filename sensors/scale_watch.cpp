#include "haltere/sensors/scale_watch.h"

#include <algorithm>
#include <cmath>

namespace haltere {

void ScaleWatch::Add(const BackendSnapshot& snapshot, bool at_rest, bool needs_imu,
                     const ImuNoise& noise) {
  // This much of the speed's error is the IMU's noise, and says nothing of the scale.
  constexpr double kNoiseMps = 0.01;
  constexpr double kLeastSpeedMps = 0.08;
  FollowCreep(snapshot.state, at_rest, noise);
  const Vec3& velocity = snapshot.state.v_world;
  is_moving_ = velocity.norm() >= kLeastSpeedMps;
  if (!is_moving_) return;
  const Mat3 covariance = snapshot.covariance.block<3, 3>(NavState::kVelocity, NavState::kVelocity);
  const double variance = velocity.dot(covariance * velocity) / velocity.squaredNorm();
  sigma_ = std::min(1.0, variance / std::sqrt(variance + kNoiseMps * kNoiseMps) / velocity.norm());
  if (needs_imu && last_rest_ns_ && !has_accelerated_) sigma_ = std::max(sigma_, reckoned_sigma_);
}

// A filter that creeps off from a rest is linearized where a scale has no effect, and grows too
// sure of it. Until the rig clearly accelerates, only dead reckoning can have told its speed.
void ScaleWatch::FollowCreep(const NavState& state, bool at_rest, const ImuNoise& noise) {
  constexpr double kClearChangeMps = 0.15;  // Within a second.
  if (!a_second_ago_) a_second_ago_ = state;
  has_accelerated_ =
      has_accelerated_ || (state.v_world - a_second_ago_->v_world).norm() > kClearChangeMps;
  if (ToSeconds(state.t_ns - a_second_ago_->t_ns) >= 1) a_second_ago_ = state;
  if (at_rest) last_rest_ns_ = state.t_ns;
  if (at_rest || !last_rest_ns_) return;
  const double t = ToSeconds(state.t_ns - *last_rest_ns_);
  const double white = noise.accel_density;
  const double walk = noise.accel_random_walk;
  // A long rest leaves the bias with a variance of white * walk.
  const double speed_sigma_mps =
      std::sqrt(white * white * t + white * walk * t * t + walk * walk * t * t * t / 3);
  if (is_moving_)
    reckoned_sigma_ = std::min(reckoned_sigma_, speed_sigma_mps / state.v_world.norm());
}

}  // namespace haltere
