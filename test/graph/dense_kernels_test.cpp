#include "haltere/graph/dense_kernels.h"

#include <cmath>

#include <Eigen/Cholesky>
#include <gtest/gtest.h>

#include "support/graph_checks.h"
#include "support/simd_targets.h"

namespace haltere {
namespace {

TEST(DenseKernels, AgreeWithEigenAtEverySize) {
  for (Eigen::Index size = 1; size < 40; ++size) {
    const MatX a = Pattern(size * 7, 1).reshaped(size, 7);
    const MatX gramian = a * a.transpose();
    MatX full = MatX::Zero(size, size);
    MatX lower = full;
    SubtractProduct(full, a, a);
    SubtractGramian(lower, a);
    EXPECT_TRUE(full.isApprox(-gramian));
    EXPECT_TRUE(MatX(lower.selfadjointView<Eigen::Lower>()).isApprox(-gramian));

    MatX factor = gramian + MatX::Identity(size, size);
    const MatX expected = factor.llt().matrixL();
    ASSERT_TRUE(FactorInPlace(factor));
    EXPECT_TRUE(MatX(factor.triangularView<Eigen::Lower>()).isApprox(expected));
    EXPECT_FALSE(FactorInPlace(full));
  }
}

TEST(SameBytes, ProductsSumInTheOrderOfTheColumnsAtAnyWidth) {
  const MatX a = MatX::Random(43, 17);
  const MatX b = MatX::Random(11, 17);
  const MatX start = MatX::Random(43, 11);
  MatX expected = start;
  for (Eigen::Index k = 0; k < a.cols(); ++k) {
    for (Eigen::Index j = 0; j < b.rows(); ++j) {
      for (Eigen::Index i = 0; i < a.rows(); ++i) {
        expected(i, j) = std::fma(-a(i, k), b(j, k), expected(i, j));
      }
    }
  }
  ForEachFmaTarget([&] {
    MatX result = start;
    SubtractProduct(result, a, b);
    EXPECT_EQ(result, expected);
  });
}

}  // namespace
}  // namespace haltere
