#pragma once

#include <functional>

#include "haltere/core/state.h"

namespace haltere {

/// A residual between two states with its Jacobians, for steps as in NavState::Plus.
struct MotionResidual {
  Vec<15> value = Vec<15>::Zero();
  Mat<15> d_start = Mat<15>::Zero();
  Mat<15> d_end = Mat<15>::Zero();
};

using MotionFactor = std::function<MotionResidual(const NavState& start, const NavState& end)>;

}  // namespace haltere
