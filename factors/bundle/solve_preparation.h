#pragma once

#include "haltere/factors/bundle/bundle.h"

namespace haltere {

/// Brings up to date all that a solve takes for constant (frame velocities, IMU increments, rolling
/// shutter corrections, patch warps, depth guesses), and triangulates young landmarks.
void PrepareSolve(Bundle& bundle);

/// Brings the rig, and the bearings that it has measured, to the estimated correction.
void RemeasureObservations(Bundle& bundle);

}  // namespace haltere
