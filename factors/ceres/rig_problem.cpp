#include "haltere/factors/ceres/rig_problem.h"

#include <algorithm>
#include <utility>

#include <ceres/normal_prior.h>

#include "haltere/factors/ceres/motion_cost.h"

namespace haltere {
namespace {

constexpr int kPointGroup = 0;
constexpr int kRigGroup = 1;

ceres::Problem::Options BorrowingOptions() {
  ceres::Problem::Options options;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ManifoldOwnership(options) = ceres::DO_NOT_TAKE_OWNERSHIP;
  return options;
}

}  // namespace

RigProblem::RigProblem(int frames, const Correction& correction, const Correction& sigmas)
    : numbers_(CorrectionAt::kSize + kNumbersPerState * frames),
      ordering_(std::make_shared<ceres::ParameterBlockOrdering>()),
      problem_(BorrowingOptions()) {
  for (const auto [start, size] : kCorrectionBlocks) {
    AddCorrectionBlock(start, correction.segment(start, size), sigmas.segment(start, size));
  }
}

void RigProblem::AddBlock(double* block, std::span<const double> value, Manifold* manifold) {
  std::ranges::copy(value, block);
  problem_.AddParameterBlock(block, static_cast<int>(value.size()));
  if (manifold != nullptr) SetManifold(problem_, block, manifold);
  ordering_->AddElementToGroup(block, kRigGroup);
}

void RigProblem::AddCorrectionBlock(int start, const VecX& value, const VecX& sigmas) {
  double* block = CorrectionBlock(start);
  AddBlock(block, {value.data(), static_cast<std::size_t>(value.size())});
  std::vector<int> held;
  for (int i = 0; i < sigmas.size(); ++i) {
    if (sigmas[i] == 0) held.push_back(i);
  }
  if (std::ssize(held) == sigmas.size()) {
    problem_.SetParameterBlockConstant(block);
    return;
  }
  if (!held.empty()) {
    subsets_.push_back(std::make_unique<SubsetManifold>(sigmas.size(), held));
    SetManifold(problem_, block, subsets_.back().get());
  }
  const VecX weights = (sigmas.array() > 0).select(sigmas.cwiseInverse(), 0);
  problem_.AddResidualBlock(new ceres::NormalPrior(weights.asDiagonal(), VecX::Zero(value.size())),
                            nullptr, block);
}

void RigProblem::AddState(int frame, const NavState& state) {
  AddBlock(PoseOf(frame), ToPoseBlock(state.T_world_imu), &pose_manifold_);
  AddBlock(MotionOf(frame), ToMotionBlock(state));
}

void RigProblem::AddPoint(double* point, Manifold* manifold) {
  problem_.AddParameterBlock(point, 3);
  if (manifold != nullptr) SetManifold(problem_, point, manifold);
  ordering_->AddElementToGroup(point, kPointGroup);
}

void RigProblem::AddMotionFactor(int frame, MotionFactor factor) {
  problem_.AddResidualBlock(new MotionCost(std::move(factor)), nullptr, PoseOf(frame - 1),
                            MotionOf(frame - 1), PoseOf(frame), MotionOf(frame));
}

void RigProblem::AddImuFactor(int frame, const ImuFactor& factor, const ImuGains& given_gains,
                              ceres::LossFunction* loss) {
  problem_.AddResidualBlock(new ImuCost(factor, given_gains), loss, PoseOf(frame - 1),
                            MotionOf(frame - 1), PoseOf(frame), MotionOf(frame),
                            CorrectionBlock(CorrectionAt::kImu));
}

ceres::Solver::Summary RigProblem::Solve(ceres::Solver::Options options) {
  // Without points the first group is empty, and Ceres must choose what to eliminate.
  if (ordering_->GroupSize(kPointGroup) > 0) options.linear_solver_ordering = ordering_;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem_, &summary);
  return summary;
}

}  // namespace haltere
