#pragma once

#include "haltere/core/pose.h"
#include "haltere/core/time.h"

namespace haltere {

constexpr double kGravity = 9.81;  ///< m/s^2, along the world's -z

struct ImuBias {
  Vec3 gyro = Vec3::Zero();
  Vec3 accel = Vec3::Zero();
};

/// The IMU's motion at one instant.
struct NavState {
  /// Where each part starts in a step or a covariance. The pose steps as in Pose::Plus.
  static constexpr int kPosition = 0, kRotation = 3, kVelocity = 6, kGyroBias = 9, kAccelBias = 12;
  static constexpr int kSize = 15;

  TimeNs t_ns = 0;  ///< On the IMU's clock.
  Pose T_world_imu;
  Vec3 v_world = Vec3::Zero();
  ImuBias bias;

  NavState Plus(const Vec<kSize>& step) const {
    return {t_ns,
            T_world_imu.Plus(step.head<6>()),
            v_world + step.segment<3>(kVelocity),
            {bias.gyro + step.segment<3>(kGyroBias), bias.accel + step.segment<3>(kAccelBias)}};
  }

  Vec<kSize> Minus(const NavState& origin) const {
    Vec<kSize> step;
    step << T_world_imu.Minus(origin.T_world_imu), v_world - origin.v_world,
        bias.gyro - origin.bias.gyro, bias.accel - origin.bias.accel;
    return step;
  }
};

using StateCovariance = Mat<NavState::kSize>;

}  // namespace haltere
