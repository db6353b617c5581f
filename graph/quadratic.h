#pragma once

#include "haltere/core/eigen_types.h"

namespace haltere {

/// The cost d' H d / 2 + g' d of a step d.
struct Quadratic {
  static Quadratic Zero(Eigen::Index size) { return {MatX::Zero(size, size), VecX::Zero(size)}; }

  MatX hessian;
  VecX gradient;
};

/// The rows [S e] of a residual S d + e with that cost, but for a constant: as many as H has rank.
/// A pivot of H counts as rounding error below 1e-12 times its entry in `scales`.
MatX SquareRootOf(const Quadratic& quadratic, const VecX& scales);

}  // namespace haltere
