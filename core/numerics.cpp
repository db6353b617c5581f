#include "haltere/core/numerics.h"

#include <algorithm>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "haltere/core/so3.h"

namespace haltere {

Eigenpairs SymmetricEigenpairs(const MatX& matrix) {
  const Eigen::SelfAdjointEigenSolver<MatX> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

std::optional<VecX> SolvePositiveDefinite(const MatX& matrix, const VecX& right_side) {
  const Eigen::LLT<MatX> cholesky(matrix);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  VecX solution = cholesky.solve(right_side);
  if (!solution.allFinite()) return std::nullopt;
  return solution;
}

Mat6 InverseOf(const Mat6& matrix) { return matrix.llt().solve(Mat6::Identity()); }

Quat RotationOntoZ(const Vec3& up) {
  const Vec3 normal = up.cross(Vec3::UnitZ());
  const Vec3 axis = normal.norm() > 1e-12 ? normal.normalized() : Vec3::UnitX();
  return Exp(axis * std::atan2(normal.norm(), up.z()));
}

}  // namespace haltere
