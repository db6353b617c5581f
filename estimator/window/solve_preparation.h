#pragma once

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// Brings up to date all that a solve holds constant (frame velocities, IMU increments, rolling
/// shutter corrections, patch warps, depth guesses), and triangulates young landmarks.
void PrepareSolve(WindowProblem& problem);

/// Brings the rig, and the bearings that it has measured, to the estimated correction.
void RemeasureObservations(WindowProblem& problem);

}  // namespace haltere
