#pragma once

#include <memory>
#include <span>
#include <vector>

#include <ceres/problem.h>
#include <ceres/solver.h>

#include "haltere/core/measurements.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/motion_residual.h"

namespace haltere {

/// A Ceres problem that holds the blocks of a rig's calibration and of its state at each frame, and
/// that eliminates points first. It owns cost functions, but not losses or manifolds.
class RigProblem {
 public:
  /// `extra_blocks` are for further calibration, of up to nine numbers each.
  explicit RigProblem(int frames, int extra_blocks = 0);

  double* TimeOffset() { return blocks_.front().data(); }
  double* ExtrinsicOf(int camera) { return blocks_[1 + camera].data(); }
  double* ExtraBlock(int index) { return blocks_[1 + kMaxCameras + index].data(); }
  double* PoseOf(int frame) { return blocks_[first_state_block_ + 2 * frame].data(); }
  double* MotionOf(int frame) { return blocks_[first_state_block_ + 2 * frame + 1].data(); }

  void AddTimeOffset(double time_offset_s, bool estimated);
  void AddExtrinsic(int camera, const Pose& T_imu_cam, bool estimated);
  void AddExtraBlock(int index, std::span<const double> value, bool estimated);
  void AddState(int frame, const NavState& state);
  /// Three numbers that the caller keeps, and that a solve changes in place.
  void AddPoint(double* point, ceres::Manifold* manifold = nullptr);

  /// From the state before `frame` to that of `frame`.
  void AddMotionFactor(int frame, MotionFactor factor, ceres::LossFunction* loss = nullptr);
  ceres::Problem& problem() { return problem_; }

  /// Sets the ordering in `options`, and turns the log off.
  ceres::Solver::Summary Solve(ceres::Solver::Options options);

 private:
  void AddBlock(double* block, std::span<const double> value, bool estimated,
                ceres::Manifold* manifold = nullptr);

  int first_state_block_;
  // Ceres orders the blocks of a group by address. One array makes that order repeatable.
  std::vector<MotionBlock> blocks_;
  PoseManifold pose_manifold_;
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_;
  ceres::Problem problem_;
};

}  // namespace haltere
