#include "haltere/estimator/window/custom_residual.h"

#include <algorithm>

#include <ceres/cost_function.h>
#include <ceres/loss_function.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {
namespace {

constexpr int kMostResiduals = decltype(MotionResidual::value)::RowsAtCompileTime;
constexpr int kStateBlocks = 4;

bool IsPose(StateBlock block) {
  return block == StateBlock::kPreviousPose || block == StateBlock::kPose;
}

bool IsPrevious(StateBlock block) {
  return block == StateBlock::kPreviousPose || block == StateBlock::kPreviousMotion;
}

// Turns a Jacobian by a block, in Ceres' layout, into one by a step of the block's state.
void AddJacobianByStep(StateBlock block, const double* d_block, const NavState& state,
                       Mat<15>& d_step) {
  if (!IsPose(block)) {
    d_step.rightCols<9>() += Eigen::Map<const Mat<9, kMostResiduals>>(d_block).transpose();
    return;
  }
  const Mat<kMostResiduals, 7> d_pose =
      Eigen::Map<const Mat<7, kMostResiduals>>(d_block).transpose();
  const Quat& rotation = state.T_world_imu.rotation;
  Mat<4, 3> d_quaternion_d_angle;
  d_quaternion_d_angle << rotation.w() * Mat3::Identity() - Hat(rotation.vec()),
      -rotation.vec().transpose();
  d_step.leftCols<3>() += d_pose.leftCols<3>();
  d_step.middleCols<3>(3) += d_pose.rightCols<4>().lazyProduct(d_quaternion_d_angle) / 2;
}

// Shortens the residual so that its square is the loss.
void ApplyLoss(const ceres::LossFunction& loss, MotionResidual& residual) {
  constexpr double kLeastSquare = 1e-12;
  const double square = std::max(residual.value.squaredNorm(), kLeastSquare);
  std::array<double, 3> rho{};
  loss.Evaluate(square, rho.data());
  const double weight = std::sqrt(std::max(rho[0], 0.0) / square);
  const double along_value = weight > 0 ? (rho[1] / weight - weight) / square : 0;
  for (Mat<15>* jacobian : {&residual.d_start, &residual.d_end}) {
    const Mat<1, 15> slope = residual.value.transpose().lazyProduct(*jacobian);
    *jacobian = weight * *jacobian + along_value * residual.value.lazyProduct(slope);
  }
  residual.value *= weight;
}

}  // namespace

CustomResidual::CustomResidual(CustomFactor factor) : factor_(std::move(factor)) {
  if (!factor_.cost) throw InputError("a custom factor has no cost function");
  if (factor_.cost->num_residuals() > kMostResiduals || factor_.blocks.size() > kStateBlocks) {
    throw InputError(fmt::format("a custom factor may have {} residuals and {} blocks; split it",
                                 kMostResiduals, kStateBlocks));
  }
  std::vector<std::int32_t> sizes(factor_.blocks.size());
  std::transform(factor_.blocks.begin(), factor_.blocks.end(), sizes.begin(),
                 [](StateBlock block) { return IsPose(block) ? 7 : 9; });
  if (sizes != factor_.cost->parameter_block_sizes()) {
    throw InputError(fmt::format(
        "a custom factor's cost function takes blocks of sizes [{}], but those it names have [{}]",
        fmt::join(factor_.cost->parameter_block_sizes(), ", "), fmt::join(sizes, ", ")));
  }
}

MotionResidual CustomResidual::operator()(const NavState& start, const NavState& end) const {
  const std::array poses = {ToPoseBlock(start.T_world_imu), ToPoseBlock(end.T_world_imu)};
  const std::array motions = {ToMotionBlock(start), ToMotionBlock(end)};
  std::array<std::array<double, std::size_t{9} * kMostResiduals>, kStateBlocks> d_blocks{};
  std::array<const double*, kStateBlocks> parameters{};
  std::array<double*, kStateBlocks> jacobians{};
  for (std::size_t i = 0; i < factor_.blocks.size(); ++i) {
    const int side = IsPrevious(factor_.blocks[i]) ? 0 : 1;
    parameters[i] = IsPose(factor_.blocks[i]) ? poses[side].data() : motions[side].data();
    jacobians[i] = d_blocks[i].data();
  }
  MotionResidual residual;
  if (!factor_.cost->Evaluate(parameters.data(), residual.value.data(), jacobians.data()) ||
      !residual.value.allFinite()) {
    return {Vec<15>::Constant(NAN), Mat<15>::Constant(NAN), Mat<15>::Constant(NAN)};
  }
  for (std::size_t i = 0; i < factor_.blocks.size(); ++i) {
    const bool previous = IsPrevious(factor_.blocks[i]);
    AddJacobianByStep(factor_.blocks[i], jacobians[i], previous ? start : end,
                      previous ? residual.d_start : residual.d_end);
  }
  if (factor_.loss) ApplyLoss(*factor_.loss, residual);
  return residual;
}

}  // namespace haltere
