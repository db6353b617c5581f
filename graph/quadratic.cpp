#include "haltere/graph/quadratic.h"

#include "haltere/graph/dense_kernels.h"

namespace haltere {

// Cholesky with the largest pivot first.
MatX SquareRootOf(const Quadratic& quadratic, const VecX& scales) {
  constexpr double kNegligiblePivot = 1e-12;
  const Eigen::Index size = quadratic.gradient.size();
  MatX factor(size + 1, size);
  VecX remaining = quadratic.hessian.diagonal();
  Eigen::Index rank = 0;
  for (Eigen::Index pivot = 0;
       rank < size && remaining.cwiseQuotient(scales).maxCoeff(&pivot) > kNegligiblePivot; ++rank) {
    factor.col(rank) << quadratic.hessian.col(pivot), quadratic.gradient[pivot];
    SubtractProduct(factor.middleCols(rank, 1), factor.leftCols(rank),
                    factor.block(pivot, 0, 1, rank));
    factor.col(rank) /= std::sqrt(remaining[pivot]);
    remaining -= factor.col(rank).head(size).cwiseAbs2();
    remaining[pivot] = 0;
  }
  return factor.leftCols(rank).transpose();
}

}  // namespace haltere
