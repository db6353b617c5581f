#pragma once

#include <optional>

#include "haltere/estimator/smoother/batch.h"

namespace haltere {

/// Makes the batch's landmarks from its keyframes' tracks. A long track is cut into several, and
/// only its observations in hubs reach past a cut. That keeps the system banded but for the hubs.
void GatherLandmarks(Batch& batch);

/// Gives each landmark the inverse depth that fits the current states.
void TriangulateLandmarks(Batch& batch);

/// The bearing of an observation's pixel, at the current lens correction, velocity and depth.
std::optional<MeasuredBearing> CorrectedBearing(const Batch& batch, const BatchCameras& cameras,
                                                const BatchLandmark& landmark,
                                                const BatchObservation& observation);

/// Sets every observation's bearing to that.
void CorrectBearings(Batch& batch);

/// The tracking noise per axis that the residuals suggest.
double MeasureSigmaPx(const Batch& batch);

/// Removes the observations that do not fit, and the landmarks that this leaves unmeasured.
void RemoveBatchOutliers(Batch& batch);

}  // namespace haltere
