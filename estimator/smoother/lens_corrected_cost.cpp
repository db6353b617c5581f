#include "haltere/estimator/smoother/lens_corrected_cost.h"

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {

LensCorrectedCost::LensCorrectedCost(const VisualBlocks& blocks, const MeasuredBearing& measured,
                                     double sigma_px, const Mat<2, kLensCorrectionSize>& basis,
                                     double* correction)
    : reprojection_(blocks, measured, sigma_px),
      whitened_basis_(basis / sigma_px),
      already_applied_(whitened_basis_ * Eigen::Map<LensCorrection>(correction)),
      correction_(correction) {
  set_num_residuals(2);
  *mutable_parameter_block_sizes() = reprojection_.parameter_block_sizes();
  mutable_parameter_block_sizes()->push_back(kLensCorrectionSize);
}

std::vector<double*> LensCorrectedCost::blocks() const {
  std::vector<double*> all = reprojection_.blocks();
  all.push_back(correction_);
  return all;
}

bool LensCorrectedCost::Evaluate(const double* const* values, double* residuals,
                                 double** jacobians) const {
  const std::size_t last = reprojection_.blocks().size();
  if (!reprojection_.Evaluate(values, residuals, jacobians)) return false;
  Eigen::Map<Vec2>{residuals} +=
      whitened_basis_ * Eigen::Map<const LensCorrection>(values[last]) - already_applied_;
  if (jacobians != nullptr) WriteJacobian(whitened_basis_, jacobians[last]);
  return true;
}

}  // namespace haltere
