#include "haltere/graph/dense_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "haltere/graph/dense_product.inl"
#include <hwy/foreach_target.h>

#include "haltere/graph/dense_product.inl"

namespace haltere {
namespace {

HWY_EXPORT(SubtractColumnMajorProduct);

void SubtractBlocks(MatrixView& c, const ConstMatrixView& a, const ConstMatrixView& b, bool lower) {
  HWY_DYNAMIC_DISPATCH(SubtractColumnMajorProduct)
  ({c.data(), a.data(), b.data(), c.outerStride(), a.outerStride(), b.outerStride(), c.rows(),
    c.cols(), a.cols(), lower});
}

}  // namespace

void SubtractProduct(MatrixView c, const ConstMatrixView& a, const ConstMatrixView& b) {
  SubtractBlocks(c, a, b, false);
}

void SubtractGramian(MatrixView c, const ConstMatrixView& a) { SubtractBlocks(c, a, a, true); }

void DivideByFactor(MatrixView b, const ConstMatrixView& factor) {
  for (Eigen::Index j = 0; j < b.cols(); ++j) {
    SubtractProduct(b.middleCols(j, 1), b.leftCols(j), factor.block(j, 0, 1, j));
    b.col(j) /= factor(j, j);
  }
}

bool FactorInPlace(MatrixView matrix) {
  constexpr Eigen::Index kPanel = 3;
  for (Eigen::Index first = 0; first < matrix.cols(); first += kPanel) {
    const Eigen::Index width = std::min(kPanel, matrix.cols() - first);
    const Eigen::Index height = matrix.rows() - first;
    SubtractProduct(matrix.block(first, first, height, width),
                    matrix.block(first, 0, height, first), matrix.block(first, 0, width, first));
    for (Eigen::Index j = first; j < first + width; ++j) {
      auto column = matrix.col(j).tail(matrix.rows() - j);
      for (Eigen::Index k = first; k < j; ++k) {
        column -= matrix(j, k) * matrix.col(k).tail(column.size());
      }
      if (!(column[0] > 0)) return false;
      column *= 1 / std::sqrt(column[0]);
    }
  }
  return true;
}

}  // namespace haltere
