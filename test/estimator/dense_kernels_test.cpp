#include "haltere/estimator/dense_kernels.h"

#include <cmath>

#include <gtest/gtest.h>

#include "support/simd_targets.h"

namespace haltere {
namespace {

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
