#pragma once

#include "haltere/factors/motion_residual.h"

namespace haltere {

/// What running motors shake a landed drone by: no rest is firmer.
constexpr double kFirmestRestMps = 1e-2;

/// Says that the rig stood still from one state to the next. Whitened, in the IMU frame:
///   position  R_i' (p_j - p_i)
///   rotation  Log(R_i' R_j)
///   velocity  R_j' v_j
/// The bias rows are zero. `speed_sigma_mps` says how firmly; the position's sigma grows with it.
MotionResidual RestResidual(const NavState& start, const NavState& end, double speed_sigma_mps);

}  // namespace haltere
