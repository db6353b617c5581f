#include "haltere/estimator/window/custom_residual.h"

#include <algorithm>
#include <array>

#include <ceres/cost_function.h>
#include <ceres/loss_function.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/factors/quaternion_columns.h"

namespace haltere {
namespace {

bool IsPose(StateBlock block) {
  return block == StateBlock::kPreviousPose || block == StateBlock::kPose;
}

// Shortens the residual so that its square is the loss.
void ApplyLoss(const ceres::LossFunction& loss, VecX& residual, MatX* jacobian) {
  constexpr double kLeastSquare = 1e-12;
  const double square = std::max(residual.squaredNorm(), kLeastSquare);
  std::array<double, 3> rho{};
  loss.Evaluate(square, rho.data());
  const double weight = std::sqrt(std::max(rho[0], 0.0) / square);
  if (jacobian != nullptr) {
    const double along_value = weight > 0 ? (rho[1] / weight - weight) / square : 0;
    const MatX slope = residual.transpose().lazyProduct(*jacobian);
    *jacobian = weight * *jacobian + along_value * residual.lazyProduct(slope);
  }
  residual *= weight;
}

// The arguments are the four StateBlocks, in their order.
void EvaluateCustom(const CustomFactor& factor, const Arguments& x, VecX& residual,
                    MatX* jacobian) {
  constexpr std::array kColumns = {0, 6, 15, 21};
  std::vector<const double*> parameters;
  std::vector<MatX> transposed;  // Ceres writes its Jacobians row by row.
  std::vector<double*> jacobians;
  transposed.reserve(factor.blocks.size());
  for (const StateBlock block : factor.blocks) {
    parameters.push_back(x.data(static_cast<int>(block)));
    jacobians.push_back(
        transposed.emplace_back(MatX::Zero(IsPose(block) ? 7 : 9, residual.size())).data());
  }
  if (!factor.cost->Evaluate(parameters.data(), residual.data(),
                             jacobian != nullptr ? jacobians.data() : nullptr)) {
    residual.setConstant(NAN);
    return;
  }
  for (std::size_t i = 0; jacobian != nullptr && i < factor.blocks.size(); ++i) {
    const int column = kColumns.at(static_cast<int>(factor.blocks[i]));
    if (!IsPose(factor.blocks[i])) {
      jacobian->middleCols<9>(column) += transposed[i].transpose();
      continue;
    }
    jacobian->middleCols<6>(column) +=
        WithAngleColumns(transposed[i].transpose(), parameters[i], 3);
  }
  if (factor.loss) ApplyLoss(*factor.loss, residual, jacobian);
}

}  // namespace

FactorPtr MakeCustomFactor(CustomFactor factor, const StateKeys& previous,
                           const StateKeys& newest) {
  if (!factor.cost) throw InputError("a custom factor has no cost function");
  std::vector<std::int32_t> sizes(factor.blocks.size());
  std::ranges::transform(factor.blocks, sizes.begin(),
                         [](StateBlock block) { return IsPose(block) ? 7 : 9; });
  if (sizes != factor.cost->parameter_block_sizes()) {
    throw InputError(fmt::format(
        "a custom factor's cost function takes blocks of sizes [{}], but those it names have [{}]",
        fmt::join(factor.cost->parameter_block_sizes(), ", "), fmt::join(sizes, ", ")));
  }
  const int rows = factor.cost->num_residuals();
  return MakeFactor(
      "custom", {previous.pose, previous.motion, newest.pose, newest.motion}, rows,
      [factor = std::move(factor)](const Arguments& x, VecX& residual, MatX* jacobian) {
        EvaluateCustom(factor, x, residual, jacobian);
      });
}

}  // namespace haltere
