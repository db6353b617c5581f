#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

namespace haltere {

template <int Rows, int Cols = Rows>
using Mat = Eigen::Matrix<double, Rows, Cols>;
template <int Rows>
using Vec = Eigen::Matrix<double, Rows, 1>;

using Vec2 = Vec<2>;
using Vec3 = Vec<3>;
using Vec6 = Vec<6>;
using VecX = Eigen::VectorXd;
using Mat2 = Mat<2>;
using Mat3 = Mat<3>;
using Mat6 = Mat<6>;
using MatX = Eigen::MatrixXd;

/// A Hamilton quaternion.
using Quat = Eigen::Quaterniond;
static_assert(alignof(Quat) == 16, "compile with -DEIGEN_MAX_STATIC_ALIGN_BYTES=16");

}  // namespace haltere
