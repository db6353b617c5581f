#pragma once

#include "haltere/estimator/filter/kalman_filter.h"

namespace haltere {

/// Says that the velocity is zero and, with `hold_pose`, that the two newest clones are the same.
Linearization StandstillResiduals(const FilterState& state, bool hold_pose, double speed_sigma_mps);

/// Applies that if it passes the gate.
bool TryRestUpdate(KalmanFilter& filter, bool hold_pose, double speed_sigma_mps);

}  // namespace haltere
