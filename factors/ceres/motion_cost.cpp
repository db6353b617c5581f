#include "haltere/factors/ceres/motion_cost.h"

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {
namespace {

void WriteMotionResidual(const MotionResidual& residual, const double* const* blocks,
                         double* residuals, double** jacobians) {
  std::copy(residual.value.begin(), residual.value.end(), residuals);
  if (jacobians == nullptr) return;
  WritePoseJacobian(residual.d_start.leftCols<6>(), blocks[0], jacobians[0]);
  WriteJacobian(residual.d_start.rightCols<9>(), jacobians[1]);
  WritePoseJacobian(residual.d_end.leftCols<6>(), blocks[2], jacobians[2]);
  WriteJacobian(residual.d_end.rightCols<9>(), jacobians[3]);
}

}  // namespace

bool ImuCost::Evaluate(const double* const* blocks, double* residuals, double** jacobians) const {
  double* const by_gains = jacobians != nullptr ? jacobians[4] : nullptr;
  GainsJacobian d_gains;
  const MotionResidual residual = factor_.Evaluate(
      ReadState(blocks[0], blocks[1]), ReadState(blocks[2], blocks[3]),
      given_gains_ + ImuGains(blocks[4]), by_gains != nullptr ? &d_gains : nullptr);
  WriteMotionResidual(residual, blocks, residuals, jacobians);
  if (by_gains != nullptr) WriteJacobian(d_gains, by_gains);
  return true;
}

bool MotionCost::Evaluate(const double* const* blocks, double* residuals,
                          double** jacobians) const {
  const MotionResidual residual =
      function_(ReadState(blocks[0], blocks[1]), ReadState(blocks[2], blocks[3]));
  WriteMotionResidual(residual, blocks, residuals, jacobians);
  return true;
}

}  // namespace haltere
