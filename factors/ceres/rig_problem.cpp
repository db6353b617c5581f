#include "haltere/factors/ceres/rig_problem.h"

#include <algorithm>
#include <utility>

#include "haltere/factors/ceres/motion_cost.h"

namespace haltere {
namespace {

constexpr int kPointGroup = 0;
constexpr int kRigGroup = 1;

ceres::Problem::Options BorrowingOptions() {
  ceres::Problem::Options options;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  return options;
}

}  // namespace

RigProblem::RigProblem(int frames, int extra_blocks)
    : first_state_block_(1 + kMaxCameras + extra_blocks),
      blocks_(first_state_block_ + 2 * frames),
      ordering_(std::make_shared<ceres::ParameterBlockOrdering>()),
      problem_(BorrowingOptions()) {}

void RigProblem::AddBlock(double* block, std::span<const double> value, bool estimated,
                          ceres::Manifold* manifold) {
  std::ranges::copy(value, block);
  problem_.AddParameterBlock(block, static_cast<int>(value.size()), manifold);
  if (!estimated) problem_.SetParameterBlockConstant(block);
  ordering_->AddElementToGroup(block, kRigGroup);
}

void RigProblem::AddTimeOffset(double time_offset_s, bool estimated) {
  AddBlock(TimeOffset(), {&time_offset_s, 1}, estimated);
}

void RigProblem::AddExtrinsic(int camera, const Pose& T_imu_cam, bool estimated) {
  AddBlock(ExtrinsicOf(camera), ToPoseBlock(T_imu_cam), estimated, &pose_manifold_);
}

void RigProblem::AddExtraBlock(int index, std::span<const double> value, bool estimated) {
  AddBlock(ExtraBlock(index), value, estimated);
}

void RigProblem::AddState(int frame, const NavState& state) {
  AddBlock(PoseOf(frame), ToPoseBlock(state.T_world_imu), true, &pose_manifold_);
  AddBlock(MotionOf(frame), ToMotionBlock(state), true);
}

void RigProblem::AddPoint(double* point, ceres::Manifold* manifold) {
  problem_.AddParameterBlock(point, 3, manifold);
  ordering_->AddElementToGroup(point, kPointGroup);
}

void RigProblem::AddMotionFactor(int frame, MotionFactor factor, ceres::LossFunction* loss) {
  problem_.AddResidualBlock(new MotionCost(std::move(factor)), loss, PoseOf(frame - 1),
                            MotionOf(frame - 1), PoseOf(frame), MotionOf(frame));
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
