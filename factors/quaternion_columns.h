#pragma once

#include "haltere/core/so3.h"

namespace haltere {

/// Takes a Jacobian by a block's coordinates, which have a quaternion x y z w from `first` on.
/// Gives it three columns by a step of that rotation, as in Pose::Plus, in place of those four.
inline MatX WithAngleColumns(const MatX& jacobian, const double* coordinates, Eigen::Index first) {
  const Quat rotation(coordinates + first);
  Mat<4, 3> d_quaternion;
  d_quaternion << rotation.w() * Mat3::Identity() - Hat(rotation.vec()),
      -rotation.vec().transpose();
  const Eigen::Index after = jacobian.cols() - first - 4;
  MatX result(jacobian.rows(), jacobian.cols() - 1);
  result.leftCols(first) = jacobian.leftCols(first);
  result.middleCols<3>(first) = jacobian.middleCols<4>(first).lazyProduct(d_quaternion) / 2;
  result.rightCols(after) = jacobian.rightCols(after);
  return result;
}

}  // namespace haltere
