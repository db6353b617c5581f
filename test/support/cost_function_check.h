#pragma once

#include <vector>

#include <ceres/cost_function.h>

#include "support/numeric_jacobian.h"

namespace haltere {

/// Checks a Ceres cost function's Jacobian by every number of every block.
inline void ExpectCorrectJacobians(const ceres::CostFunction& cost,
                                   const std::vector<double*>& blocks, double tolerance = 1e-6) {
  const std::vector<int>& sizes = cost.parameter_block_sizes();
  std::vector<MatX> transposed(sizes.size());
  std::vector<double*> jacobians(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    transposed[i].resize(sizes[i], cost.num_residuals());
    jacobians[i] = transposed[i].data();
  }
  VecX residual(cost.num_residuals());
  ASSERT_TRUE(cost.Evaluate(blocks.data(), residual.data(), jacobians.data()));
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const auto value_at = [&](const VecX& step) {
      VecX moved = Eigen::Map<VecX>(blocks[i], sizes[i]) + step;
      std::vector<double*> moved_blocks = blocks;
      moved_blocks[i] = moved.data();
      cost.Evaluate(moved_blocks.data(), residual.data(), nullptr);
      return residual;
    };
    EXPECT_TRUE(MatchesCentralDifferences(transposed[i].transpose(), value_at, tolerance))
        << "block " << i;
  }
}

}  // namespace haltere
