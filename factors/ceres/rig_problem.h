#pragma once

#include <memory>
#include <span>
#include <vector>

#include <ceres/problem.h>
#include <ceres/solver.h>

#include "haltere/core/ceres_manifolds.h"
#include "haltere/core/measurements.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/imu_factor.h"
#include "haltere/factors/motion_residual.h"

namespace haltere {

/// A Ceres problem that holds the blocks of a rig's calibration and of its state at each frame, and
/// that eliminates points first. It owns cost functions, but not losses or manifolds.
class RigProblem {
 public:
  /// Each part of the correction has a prior of zero with the given sigma, or is held where that
  /// sigma is zero.
  RigProblem(int frames, const Correction& correction, const Correction& sigmas);

  /// The block of the correction that begins at this index of CorrectionAt.
  double* CorrectionBlock(int start) { return &numbers_[start]; }
  double* PoseOf(int frame) { return &numbers_[CorrectionAt::kSize + kNumbersPerState * frame]; }
  double* MotionOf(int frame) { return PoseOf(frame) + std::tuple_size_v<PoseBlock>; }
  Correction correction() const { return Correction(numbers_.data()); }

  void AddState(int frame, const NavState& state);
  /// Three numbers that the caller keeps, and that a solve changes in place.
  void AddPoint(double* point, Manifold* manifold = nullptr);

  /// From the state before `frame` to that of `frame`.
  void AddMotionFactor(int frame, MotionFactor factor);
  void AddImuFactor(int frame, const ImuFactor& factor, const ImuGains& given_gains,
                    ceres::LossFunction* loss = nullptr);
  ceres::Problem& problem() { return problem_; }

  /// Sets the ordering in `options`, and turns the log off.
  ceres::Solver::Summary Solve(ceres::Solver::Options options);

 private:
  static constexpr std::size_t kNumbersPerState =
      std::tuple_size_v<PoseBlock> + std::tuple_size_v<MotionBlock>;

  void AddBlock(double* block, std::span<const double> value, Manifold* manifold = nullptr);
  void AddCorrectionBlock(int start, const VecX& value, const VecX& sigmas);

  // Ceres orders the blocks of a group by address. One array makes that order repeatable.
  std::vector<double> numbers_;
  std::vector<std::unique_ptr<Manifold>> subsets_;
  PoseManifold pose_manifold_;
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_;
  ceres::Problem problem_;
};

}  // namespace haltere
