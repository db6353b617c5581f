#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "haltere/core/state.h"

namespace ceres {
class CostFunction;
}  // namespace ceres

// Your own unknowns and measurements, for any back end. docs/own-factors.md walks through them.
namespace haltere {

/// Any Eigen vector or matrix converts to these. Eigen's own dynamic types choose their allocator
/// by the instruction set, so a program built with -march=native could not hand them to the
/// library.
using UserVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;
using UserMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;

/// The coordinates of a rotation are qx qy qz qw, and those of a pose x y z qx qy qz qw. Their
/// errors have three and six components, as in Pose::Plus.
enum class VariableKind { kVector, kRotation, kPose };

struct UserVariable {
  std::string name;
  UserVector value;             ///< The first guess, and the mean of the prior.
  UserVector sigma;             ///< Of that prior, for each component of the error.
  UserVector random_walk = {};  ///< The same per root second. Empty for a constant.
  VariableKind kind = VariableKind::kVector;
  /// It is a point, an attitude or a pose in the odometry's world, and moves with that frame.
  bool in_world = false;
  /// A wandering vector decays towards zero with this time constant, as a Gauss-Markov process.
  double correlation_time_s = HUGE_VAL;
};

/// From Odometry::AddVariable.
struct VariableId {
  int index = -1;
};

struct VariableEstimate {
  UserVector value;
  UserMatrix covariance;
};

struct FactorArguments {
  std::vector<NavState> states;  ///< One for each stamp, in the odometry's own world.
  std::vector<UserVector> variables;
};

/// Applies to the length of a whitened residual.
struct RobustLoss {
  enum Kind { kNone, kHuber, kCauchy };

  Kind kind = kNone;
  double sigmas = 3;  ///< Where it sets in.
};

/// A state's parameter block: position, quaternion x y z w, velocity, gyro bias, accelerometer
/// bias.
constexpr int kStateBlock = 16;

/// It has either `cost` or `residual`. Both give residuals that are divided by their standard
/// deviations. They are called from within the functions of Odometry, and must not call those.
struct UserFactor {
  std::string name;
  std::vector<TimeNs> t_ns;  ///< On the IMU's clock.
  std::vector<VariableId> variables = {};
  /// Takes a block of kStateBlock numbers for each stamp, and then each variable's coordinates.
  std::shared_ptr<const ceres::CostFunction> cost = nullptr;
  RobustLoss loss = {};
  std::function<UserVector(const FactorArguments&)> residual = nullptr;
  /// Of `residual`: by each state's 15 errors as in NavState::Plus, and then by each variable's.
  /// Without it, central differences stand in.
  std::function<UserMatrix(const FactorArguments&)> jacobian = nullptr;
};

}  // namespace haltere
