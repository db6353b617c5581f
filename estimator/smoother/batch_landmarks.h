#pragma once

#include "haltere/estimator/smoother/batch.h"

namespace haltere {

/// Makes the batch's landmarks from its keyframes' tracks. A long track is cut into several, and
/// only its observations in hubs reach past a cut. That keeps the system banded but for the hubs.
void GatherLandmarks(Batch& batch);

/// Gives each landmark the inverse depth that fits the current states.
void TriangulateLandmarks(Batch& batch);

/// Corrects the observations for rolling shutters, at the current velocities and depths.
void CompensateShutters(Batch& batch);

/// The tracking noise per axis that the residuals suggest.
double MeasureSigmaPx(const Batch& batch);

/// Removes the observations that do not fit, and the landmarks that this leaves unmeasured.
void RemoveBatchOutliers(Batch& batch);

}  // namespace haltere
