#pragma once

#include <vector>

#include "haltere/estimator/window/window_layout.h"
#include "haltere/factors/motion_residual.h"

namespace haltere {

/// The window's Gauss-Newton system H step = -g, with the landmarks already eliminated.
///
/// Landmarks make the calibration and pose block dense. The motions form a chain: each touches only
/// its neighbours and their poses, and the oldest also the prior. Eliminating them from newest to
/// oldest keeps that sparsity.
class NormalEquations {
 public:
  void Reset(int frames);

  /// The lower triangle of the calibration and pose block.
  MatX& dense() { return dense_; }
  VecX& gradient() { return gradient_; }

  /// Adds a residual between `frame` - 1 and `frame`.
  void AddMotionResidual(int frame, const MotionResidual& residual);

  /// Adds terms ordered as a WindowPrior's.
  void AddPrior(const MatX& hessian, const VecX& gradient);

  /// The whole symmetric H. Only before Factor.
  MatX Hessian() const;

  /// Scales the diagonal by 1 + damping and factors in place. False unless positive definite.
  bool Factor(double damping);

  // These need a successful Factor.
  void Solve(VecX& step) const;
  StateCovariance NewestCovariance() const;

 private:
  // A motion's 9 columns of H: its own block, then the previous motion's, then the dense unknowns'
  // from FirstCoupled on.
  static constexpr int kPreviousRow = kMotionSize, kDenseRow = 2 * kMotionSize;
  static int FirstCoupled(int frame) { return frame == 0 ? 0 : PoseIndex(frame - 1); }
  int CoupledCount(int frame) const { return PoseIndex(frames_) - FirstCoupled(frame); }

  void SubstituteForward(VecX& vector) const;

  int frames_ = 0;
  MatX dense_;
  std::vector<MatX> motions_;
  VecX gradient_;
};

}  // namespace haltere
