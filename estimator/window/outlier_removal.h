#pragma once

#include <optional>

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// A reprojection error beyond this many sigmas marks an outlier.
constexpr double kOutlierSigmas = 4;

/// The tracking noise per axis that the median residual implies, widened for the part of it that
/// persists along a track. Empty with too few residuals.
std::optional<double> MeasurePixelSigma(const WindowProblem& problem);

/// Removes observations that disagree with the estimate, and landmarks behind their camera. A
/// landmark that keeps rejecting its track lets go of it, so that the track can start a new one.
void RemoveOutliers(WindowProblem& problem);

}  // namespace haltere
