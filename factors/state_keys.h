#pragma once

#include "haltere/core/state.h"
#include "haltere/graph/factor.h"
#include "haltere/graph/values.h"

namespace haltere {

/// The two variables of a NavState. Their steps side by side are one of NavState::Plus.
struct StateKeys {
  static constexpr char kPoseKind = 'p';

  /// `index` ascends with time.
  explicit StateKeys(std::int64_t index) : pose{{index, kPoseKind}}, motion{{index, 'm'}} {}

  Keys both() const { return {pose, motion}; }

  TypedKey<Pose> pose;      ///< T_world_imu
  TypedKey<Vec<9>> motion;  ///< The velocity in the world, the gyro bias, the accelerometer bias.
};

inline void AddState(const StateKeys& keys, const NavState& state, Values& values) {
  VecX motion(9);
  motion << state.v_world, state.bias.gyro, state.bias.accel;
  values.Add(keys.pose, Variable(state.T_world_imu, WorldRole::kPlacement));
  values.Add(keys.motion, Variable(motion, WorldRole::kVelocity));
}

inline NavState StateAt(const double* pose, const double* motion, TimeNs t_ns = 0) {
  return {t_ns, PoseAt(pose), Vec3(motion), {Vec3(motion + 3), Vec3(motion + 6)}};
}

/// Of the pose that is a factor's argument `first`, and the motion after it.
inline NavState StateAt(const Arguments& x, std::size_t first) {
  return StateAt(x.data(first), x.data(first + 1));
}

}  // namespace haltere
