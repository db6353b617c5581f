#pragma once

#include <ceres/sized_cost_function.h>

#include "haltere/factors/motion_residual.h"

namespace haltere {

/// A whitened MotionResidual for Ceres, such as ImuFactor::Evaluate or RestResidual.
/// Blocks: the start's pose and motion, the end's pose and motion.
class MotionCost final : public ceres::SizedCostFunction<15, 7, 9, 7, 9> {
 public:
  explicit MotionCost(MotionFactor function) : function_(std::move(function)) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  MotionFactor function_;
};

}  // namespace haltere
