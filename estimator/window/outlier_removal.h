#pragma once

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// A reprojection error beyond this many sigmas marks an outlier.
constexpr double kOutlierSigmas = 4;

/// Removes observations that disagree with the estimate, and landmarks behind their camera. A
/// landmark that keeps rejecting its track lets go of it, so that the track can start a new one.
void RemoveOutliers(WindowProblem& problem);

}  // namespace haltere
