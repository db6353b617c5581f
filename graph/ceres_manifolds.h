#pragma once

#include <ceres/problem.h>
#include <ceres/version.h>

// Manifolds came with Ceres 2.1. Ubuntu 22.04 has 2.0, whose parameterizations do the same.
#if CERES_VERSION_MAJOR > 2 || CERES_VERSION_MINOR >= 1
#include <ceres/manifold.h>

namespace haltere {

using Manifold = ceres::Manifold;
using SubsetManifold = ceres::SubsetManifold;

inline void SetManifold(ceres::Problem& problem, double* block, Manifold* manifold) {
  problem.SetManifold(block, manifold);
}

}  // namespace haltere
#else
#include <ceres/local_parameterization.h>

namespace haltere {

struct Manifold : ceres::LocalParameterization {
  virtual int AmbientSize() const = 0;
  virtual int TangentSize() const = 0;
  virtual bool PlusJacobian(const double* x, double* jacobian) const = 0;
  virtual bool Minus(const double* y, const double* x, double* step) const = 0;
  virtual bool MinusJacobian(const double* x, double* jacobian) const = 0;

  int GlobalSize() const final { return AmbientSize(); }
  int LocalSize() const final { return TangentSize(); }
  bool ComputeJacobian(const double* x, double* jacobian) const final {
    return PlusJacobian(x, jacobian);
  }
};
using SubsetManifold = ceres::SubsetParameterization;

inline void SetManifold(ceres::Problem& problem, double* block,
                        ceres::LocalParameterization* manifold) {
  problem.SetParameterization(block, manifold);
}

}  // namespace haltere
#endif
