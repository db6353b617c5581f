#pragma once

#include <ceres/cost_function.h>

#include "haltere/estimator/window/window_prior.h"

namespace haltere {

/// A WindowPrior for Ceres, as the residual S d + e with S' S = H and S' e = g.
/// Blocks: the prior's poses, kCorrectionBlocks, the oldest motion.
class PriorCost final : public ceres::CostFunction {
 public:
  /// `prior` must outlive this.
  explicit PriorCost(const WindowPrior& prior);

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  const WindowPrior& prior_;
  MatX sqrt_hessian_;
  VecX offset_;
};

}  // namespace haltere
