#pragma once

#include <vector>

#include "haltere/estimator/smoother/lens_correction.h"
#include "haltere/factors/ceres/visual_costs.h"

namespace haltere {

/// A reprojection residual plus whitened_basis * (correction - the correction at construction).
/// Blocks: those of the reprojection, then the LensCorrection.
class LensCorrectedCost final : public ceres::CostFunction {
 public:
  LensCorrectedCost(const VisualBlocks& blocks, const MeasuredBearing& measured, double sigma_px,
                    const Mat<2, kLensCorrectionSize>& basis, double* correction);

  /// To pass to AddResidualBlock.
  std::vector<double*> blocks() const;

  bool Evaluate(const double* const* values, double* residuals, double** jacobians) const override;

 private:
  ReprojectionCost reprojection_;
  Mat<2, kLensCorrectionSize> whitened_basis_;
  Vec2 already_applied_;
  double* correction_;
};

}  // namespace haltere
