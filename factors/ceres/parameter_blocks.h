#pragma once

#include <array>

#include "haltere/core/state.h"
#include "haltere/factors/calibration/correction.h"

namespace haltere {

/// x y z qx qy qz qw
using PoseBlock = std::array<double, 7>;

/// Velocity, gyro bias, accelerometer bias.
using MotionBlock = std::array<double, 9>;

PoseBlock ToPoseBlock(const Pose& pose);
MotionBlock ToMotionBlock(const NavState& state);
Pose ReadPose(const double* pose_block);
NavState ReadState(const double* pose_block, const double* motion_block, TimeNs t_ns = 0);

/// Stores a Jacobian in Ceres' layout, unless `destination` is null.
void WriteJacobian(const Eigen::Ref<const MatX>& jacobian, double* destination);

/// The same for a Jacobian by a Pose::Plus step, which it turns into one by the block's 7 numbers.
void WritePoseJacobian(const Eigen::Ref<const MatX>& d_step, const double* pose_block,
                       double* destination);

}  // namespace haltere
