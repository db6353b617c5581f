#pragma once

#include "haltere/estimator/filter/kalman_filter.h"

namespace haltere {

/// Anchors the landmarks of the oldest clone in the newest, which changes no prediction.
void MoveAnchorsFromOldest(KalmanFilter& filter);

}  // namespace haltere
