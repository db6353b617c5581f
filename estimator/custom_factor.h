#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "haltere/core/state.h"

namespace ceres {
class CostFunction;
class LossFunction;
}  // namespace ceres

namespace haltere {

/// The parameter blocks of the window's two newest keyframes.
enum class StateBlock {
  kPreviousPose,
  kPreviousMotion,
  kPose,    ///< T_world_imu: x y z qx qy qz qw
  kMotion,  ///< Velocity in the world, gyro bias, accelerometer bias: 9 numbers.
};

/// A residual of your own in the window. It takes part in every solve while its keyframes are in
/// the window, and then goes into the prior.
struct CustomFactor {
  /// The residuals, each divided by its standard deviation.
  std::shared_ptr<const ceres::CostFunction> cost;
  /// What `cost` takes, in its order.
  std::vector<StateBlock> blocks;
  /// May be null.
  std::shared_ptr<const ceres::LossFunction> loss = nullptr;
};

/// Gives the factors for a new keyframe, of which `newest` is a first estimate. It is called from
/// within the Add functions of Odometry, and must not call those, nor any other but LatestState.
using FactorSource =
    std::function<std::vector<CustomFactor>(const NavState& previous, const NavState& newest)>;

}  // namespace haltere
