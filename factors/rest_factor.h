#pragma once

#include "haltere/factors/motion_residual.h"

namespace haltere {

/// Says that the rig stood still from one state to the next. Whitened, in the IMU frame:
///   position  R_i' (p_j - p_i)
///   rotation  Log(R_i' R_j)
///   velocity  R_j' v_j
/// The bias rows are zero.
MotionResidual RestResidual(const NavState& start, const NavState& end);

}  // namespace haltere
