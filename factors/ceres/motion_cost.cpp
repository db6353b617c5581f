#include "haltere/factors/ceres/motion_cost.h"

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {

bool MotionCost::Evaluate(const double* const* blocks, double* residuals,
                          double** jacobians) const {
  const MotionResidual residual =
      function_(ReadState(blocks[0], blocks[1]), ReadState(blocks[2], blocks[3]));
  std::copy(residual.value.begin(), residual.value.end(), residuals);
  if (jacobians == nullptr) return true;
  WritePoseJacobian(residual.d_start.leftCols<6>(), blocks[0], jacobians[0]);
  WriteJacobian(residual.d_start.rightCols<9>(), jacobians[1]);
  WritePoseJacobian(residual.d_end.leftCols<6>(), blocks[2], jacobians[2]);
  WriteJacobian(residual.d_end.rightCols<9>(), jacobians[3]);
  return true;
}

}  // namespace haltere
