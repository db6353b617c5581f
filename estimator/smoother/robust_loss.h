#pragma once

#include <cmath>

#include "haltere/core/numerics.h"

namespace haltere {

/// A residual's cost, and the weight that its square gets in the normal equations.
struct RobustCost {
  double cost = 0;
  double weight = 1;
};

// Both take the squared residual, and where the loss sets in, in sigmas.

inline RobustCost CauchyLoss(double squared, double sigmas) {
  return {CauchyCost(squared, sigmas), CauchyWeight(squared, sigmas)};
}

inline RobustCost HuberLoss(double squared, double sigmas) {
  const double length = std::sqrt(squared);
  return length <= sigmas ? RobustCost{squared / 2}
                          : RobustCost{sigmas * (length - sigmas / 2), sigmas / length};
}

}  // namespace haltere
