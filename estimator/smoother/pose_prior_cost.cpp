#include "haltere/estimator/smoother/pose_prior_cost.h"

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {

bool PosePriorCost::Evaluate(const double* const* blocks, double* residuals,
                             double** jacobians) const {
  const Vec6 error = ReadPose(blocks[0]).Minus(mean_);
  Eigen::Map<Vec6>{residuals} = weights_.cwiseProduct(error);
  if (jacobians == nullptr) return true;
  Mat6 d_step = Mat6::Identity();
  d_step.bottomRightCorner<3, 3>() = InverseRightJacobian(-error.tail<3>());
  WritePoseJacobian(Mat6(weights_.asDiagonal() * d_step), blocks[0], jacobians[0]);
  return true;
}

}  // namespace haltere
