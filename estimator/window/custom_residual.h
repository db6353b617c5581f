#pragma once

#include "haltere/estimator/custom_factor.h"
#include "haltere/factors/motion_residual.h"

namespace haltere {

/// A user's Ceres cost function in the form that both solvers and the marginalization take.
class CustomResidual {
 public:
  /// Throws InputError if the blocks do not suit the cost function.
  explicit CustomResidual(CustomFactor factor);

  /// Includes the loss. Not finite where the cost function fails.
  MotionResidual operator()(const NavState& start, const NavState& end) const;

 private:
  CustomFactor factor_;
};

}  // namespace haltere
