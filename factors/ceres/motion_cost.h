#pragma once

#include <ceres/sized_cost_function.h>

#include "haltere/factors/imu_factor.h"
#include "haltere/factors/motion_residual.h"

namespace haltere {

/// A whitened MotionResidual for Ceres, such as RestResidual.
/// Blocks: the start's pose and motion, the end's pose and motion.
class MotionCost final : public ceres::SizedCostFunction<15, 7, 9, 7, 9> {
 public:
  explicit MotionCost(MotionFactor function) : function_(std::move(function)) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  MotionFactor function_;
};

/// Blocks: the same, then the correction of the IMU's gains.
class ImuCost final : public ceres::SizedCostFunction<15, 7, 9, 7, 9, CorrectionAt::kImuSize> {
 public:
  ImuCost(ImuFactor factor, const ImuGains& given_gains)
      : factor_(std::move(factor)), given_gains_(given_gains) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  ImuFactor factor_;
  ImuGains given_gains_;
};

}  // namespace haltere
