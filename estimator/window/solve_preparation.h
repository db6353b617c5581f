#pragma once

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

FrameTiming TimingOf(const NavState& state, const Vec3& gyro, double time_offset_s);

/// Brings up to date all that a solve holds constant (frame velocities, IMU increments, rolling
/// shutter corrections, patch warps, depth guesses), and triangulates young landmarks.
void PrepareSolve(WindowProblem& problem);

}  // namespace haltere
