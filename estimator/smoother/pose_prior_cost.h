#pragma once

#include <ceres/sized_cost_function.h>

#include "haltere/core/pose.h"

namespace haltere {

/// weights * pose.Minus(mean), element by element. Block: the pose.
class PosePriorCost final : public ceres::SizedCostFunction<6, 7> {
 public:
  PosePriorCost(const Pose& mean, const Vec6& weights) : mean_(mean), weights_(weights) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Pose mean_;
  Vec6 weights_;
};

}  // namespace haltere
