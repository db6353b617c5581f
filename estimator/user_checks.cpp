#include "haltere/estimator/user_checks.h"

#include <algorithm>

#include <ceres/cost_function.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/estimator/input_checks.h"
#include "haltere/factors/quaternion_columns.h"
#include "haltere/factors/user/bundle_user_factors.h"

namespace haltere {
namespace {

// Returns the residual, and the Jacobian by the errors if one is given.
VecX EvaluateCost(const ceres::CostFunction& cost, const std::vector<Space>& spaces,
                  const FactorArguments& x, MatX* jacobian) {
  std::vector<Vec<kStateBlock>> states(x.states.size());
  std::vector<const double*> blocks;
  blocks.reserve(states.size() + spaces.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    const auto& [t_ns, T_world_imu, v_world, bias] = x.states[i];
    states[i] << T_world_imu.position, T_world_imu.rotation.coeffs(), v_world, bias.gyro,
        bias.accel;
    blocks.push_back(states[i].data());
  }
  for (const UserVector& variable : x.variables) blocks.push_back(variable.data());
  VecX residual(cost.num_residuals());
  std::vector<MatX> transposed;  // Ceres writes its Jacobians row by row.
  std::vector<double*> slopes;
  transposed.reserve(blocks.size());
  for (std::size_t i = 0; jacobian != nullptr && i < blocks.size(); ++i)
    slopes.push_back(
        transposed.emplace_back(MatX::Zero(cost.parameter_block_sizes()[i], residual.size()))
            .data());
  if (!cost.Evaluate(blocks.data(), residual.data(), jacobian != nullptr ? slopes.data() : nullptr))
    throw InputError("its cost function returned false");
  for (std::size_t i = 0; i < transposed.size(); ++i) {
    const Space space = i < states.size() ? Space::kPose : spaces[i - states.size()];
    const MatX by_error =
        space == Space::kVector
            ? MatX(transposed[i].transpose())
            : WithAngleColumns(transposed[i].transpose(), blocks[i], space == Space::kPose ? 3 : 0);
    jacobian->conservativeResize(residual.size(), jacobian->cols() + by_error.cols());
    jacobian->rightCols(by_error.cols()) = by_error;
  }
  return residual;
}

void AdoptCost(UserFactor& factor, const std::vector<Space>& spaces) {
  factor.residual = [cost = factor.cost, spaces](const FactorArguments& x) {
    return EvaluateCost(*cost, spaces, x, nullptr);
  };
  factor.jacobian = [cost = factor.cost, spaces](const FactorArguments& x) {
    MatX jacobian;
    EvaluateCost(*cost, spaces, x, &jacobian);
    return jacobian;
  };
}

}  // namespace

UserInputs::Entry CheckedVariable(UserVariable variable, const UserInputs& inputs) {
  constexpr double kUnitTolerance = 1e-3;
  const auto require = [&](bool holds, std::string_view cause) {
    if (!holds) throw InputError(fmt::format("the variable '{}' {}", variable.name, cause));
  };
  auto& [name, value, sigma, random_walk, kind, in_world, correlation_time_s] = variable;
  const bool is_vector = kind == VariableKind::kVector;
  require(std::ranges::none_of(inputs.variables,
                               [&](const auto& it) { return it.given.name == variable.name; }),
          "exists already");
  require(value.size() > 0 && value.allFinite(), "needs a finite value");
  if (!is_vector) {
    require(value.size() == (kind == VariableKind::kPose ? 7 : 4) &&
                std::abs(value.tail<4>().norm() - 1) < kUnitTolerance,
            "needs a unit quaternion x y z w, after the position if it is a pose");
    value.tail<4>().normalize();
  }
  const Eigen::Index size = value.size() - (is_vector ? 0 : 1);
  require(sigma.size() == size && sigma.allFinite() && sigma.minCoeff() > 0,
          fmt::format("needs {} sigmas, positive and finite", size));
  require(random_walk.size() == 0 || (random_walk.size() == size && random_walk.allFinite() &&
                                      random_walk.minCoeff() >= 0),
          fmt::format("needs no random_walk, or {} numbers that are not negative", size));
  if (random_walk.isZero(0)) random_walk.resize(0);
  require(!in_world || !is_vector || size == 3,
          "is a point in the world, and needs three coordinates");
  require(correlation_time_s == HUGE_VAL ||
              (correlation_time_s > 0 && is_vector && !in_world && random_walk.size() > 0),
          "can have a positive correlation time only as a wandering vector outside the world");
  require(random_walk.size() == 0 ||
              std::ranges::count_if(inputs.variables, &UserInputs::Entry::Wanders) <
                  BundleUserFactors::kMostWandering,
          fmt::format("is one too many: {} variables may wander, each of any size",
                      BundleUserFactors::kMostWandering));
  return {variable, {value, sigma.cwiseAbs2().asDiagonal()}};
}

const UserInputs::Entry& EntryOf(VariableId id, const UserInputs& inputs) {
  if (id.index < 0 || id.index >= std::ssize(inputs.variables))
    throw InputError("this odometry has no such variable");
  return inputs.variables[id.index];
}

CheckedFactorPtr CheckFactor(UserFactor factor, const UserInputs& inputs) {
  const auto require = [&](bool holds, std::string_view cause) {
    if (!holds) throw InputError(fmt::format("the factor '{}' {}", factor.name, cause));
  };
  require(static_cast<bool>(factor.cost) != static_cast<bool>(factor.residual),
          "needs either a cost function or a residual");
  require(!factor.t_ns.empty() || !factor.variables.empty(), "names no stamp and no variable");
  require(factor.loss.sigmas > 0 && std::isfinite(factor.loss.sigmas),
          "needs a loss that sets in at a positive number of sigmas");
  std::ranges::for_each(factor.t_ns, CheckStamp);
  std::vector<Space> spaces;
  std::vector<std::int32_t> sizes(factor.t_ns.size(), kStateBlock);
  for (const VariableId id : factor.variables) {
    require(id.index >= 0 && id.index < std::ssize(inputs.variables),
            "names a variable that this odometry does not have");
    const UserVariable& variable = inputs.variables[id.index].given;
    spaces.push_back(SpaceOf(variable.kind));
    sizes.push_back(static_cast<std::int32_t>(variable.value.size()));
  }
  if (factor.cost) {
    const std::vector<std::int32_t>& taken = factor.cost->parameter_block_sizes();
    if (sizes != taken)
      require(false,
              fmt::format("takes blocks of sizes [{}], but its stamps and variables have [{}]",
                          fmt::join(taken, ", "), fmt::join(sizes, ", ")));
    AdoptCost(factor, spaces);
  }
  return std::make_shared<CheckedFactor>(std::move(factor), std::move(spaces));
}

}  // namespace haltere
