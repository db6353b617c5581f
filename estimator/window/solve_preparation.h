#pragma once

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// Brings up to date all that a solve holds constant (frame velocities, IMU increments, rolling
/// shutter corrections, patch warps, depth guesses), and triangulates young landmarks.
void PrepareSolve(WindowProblem& problem);

}  // namespace haltere
