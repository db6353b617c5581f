#pragma once

#include <cmath>
#include <optional>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Of a symmetric matrix, in ascending order of the values.
struct Eigenpairs {
  VecX values;
  MatX vectors;  ///< One per column.
};

Eigenpairs SymmetricEigenpairs(const MatX& matrix);

/// Reads only the lower triangle. Empty if the matrix is not positive definite.
std::optional<VecX> SolvePositiveDefinite(const MatX& matrix, const VecX& right_side);

/// The 99.9th percentile of chi-square with three degrees of freedom.
constexpr double kChiSquare3Of999 = 16.27;

/// Of a positive definite matrix.
Mat6 InverseOf(const Mat6& matrix);

/// The weight that the Cauchy loss gives an error in least squares.
inline double CauchyWeight(double squared_error, double scale) {
  return 1 / (1 + squared_error / (scale * scale));
}

/// The shortest rotation that takes the direction `up` to the z axis.
Quat RotationOntoZ(const Vec3& up);

}  // namespace haltere
