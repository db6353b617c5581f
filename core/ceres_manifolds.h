#pragma once

#include <ceres/problem.h>
#include <ceres/version.h>

// Manifolds came with Ceres 2.1. Ubuntu 22.04 has 2.0, whose parameterizations do the same.
#if CERES_VERSION_MAJOR > 2 || CERES_VERSION_MINOR >= 1
#include <ceres/manifold.h>
#include <ceres/product_manifold.h>

namespace haltere {

using Manifold = ceres::Manifold;
using SubsetManifold = ceres::SubsetManifold;
using PoseManifold =
    ceres::ProductManifold<ceres::EuclideanManifold<3>, ceres::EigenQuaternionManifold>;

inline void SetManifold(ceres::Problem& problem, double* block, Manifold* manifold) {
  problem.SetManifold(block, manifold);
}
inline ceres::Ownership& ManifoldOwnership(ceres::Problem::Options& options) {
  return options.manifold_ownership;
}

}  // namespace haltere
#else
#include <ceres/local_parameterization.h>

namespace haltere {

using Manifold = ceres::LocalParameterization;
using SubsetManifold = ceres::SubsetParameterization;
struct PoseManifold : ceres::ProductParameterization {
  PoseManifold()
      : ProductParameterization(new ceres::IdentityParameterization(3),
                                new ceres::EigenQuaternionParameterization) {}
};

inline void SetManifold(ceres::Problem& problem, double* block, Manifold* manifold) {
  problem.SetParameterization(block, manifold);
}
inline ceres::Ownership& ManifoldOwnership(ceres::Problem::Options& options) {
  return options.local_parameterization_ownership;
}

}  // namespace haltere
#endif
