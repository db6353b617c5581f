#pragma once

#include <vector>

#include "haltere/core/state.h"
#include "haltere/estimator/calibration/correction_evidence.h"
#include "haltere/estimator/window/window_layout.h"
#include "haltere/factors/imu_factor.h"

namespace haltere {

/// The window's Gauss-Newton system H step = -g, with the landmarks already eliminated.
///
/// Landmarks make the block of the poses and the correction dense. The motions form a chain: each
/// touches only its neighbours, their poses and the correction, and the oldest also the prior.
/// Eliminating them from newest to oldest keeps that sparsity.
class NormalEquations {
 public:
  /// Only the first `correction_rows` of the correction take part.
  void Reset(int frames, int correction_rows);

  int correction_rows() const { return correction_rows_; }
  /// The lower triangle of the block of the poses and those rows.
  MatX& dense() { return dense_; }
  VecX& gradient() { return gradient_; }
  /// Adds a residual between `frame` - 1 and `frame`. With `d_gains`, all rows must take part.
  void AddMotionResidual(int frame, const MotionResidual& residual,
                         const GainsJacobian* d_gains = nullptr);
  /// Adds terms ordered as a WindowPrior's.
  void AddPrior(const MatX& hessian, const VecX& gradient);
  /// Makes a part of the correction an unknown, with a prior of zero. The others are held.
  void Free(int index, double value, double sigma);

  /// The symmetric H, up to the motion of `last_frame`. Only before Factor.
  MatX Hessian(int last_frame) const;
  MatX Hessian() const { return Hessian(frames_ - 1); }

  /// Scales the diagonal by 1 + damping and factors in place. False unless positive definite.
  bool Factor(double damping);

  // These need a successful Factor.
  void Solve(VecX& step) const;
  StateCovariance NewestCovariance() const;
  /// With the free parts marginalized, for the newest state. `variances` gets those of the free
  /// parts.
  CorrectionEvidence Evidence(Correction& variances) const;

 private:
  // A motion's 9 columns of H: its own block, then the previous motion's, then the dense unknowns'
  // from FirstCoupled on.
  static constexpr int kPreviousRow = kMotionSize, kDenseRow = 2 * kMotionSize;
  static int FirstCoupled(int frame) { return frame == 0 ? 0 : PoseIndex(frame - 1); }
  int CoupledCount(int frame) const {
    return static_cast<int>(dense_.rows()) - FirstCoupled(frame);
  }
  void SubstituteForward(VecX& vector) const;
  /// inv(L) times the newest state's columns of the identity. Their rows of the correction are the
  /// state's dependence on it.
  MatX NewestColumns() const;

  int frames_ = 0;
  int correction_rows_ = 0;
  MatX dense_;
  std::vector<MatX> motions_;
  VecX gradient_;
  Correction prior_information_;
  Correction prior_gradient_;
  CorrectionFit free_;          ///< Factor fills all but the indices.
  CorrectionEvidence reduced_;  ///< After Factor: with the states eliminated.
};

}  // namespace haltere
