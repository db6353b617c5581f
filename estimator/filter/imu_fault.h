#pragma once

#include "haltere/estimator/filter/landmark_updater.h"

namespace haltere {

/// A shock or a saturated sensor moves the rig unknown to the IMU, and the gate would then reject
/// every landmark. If most contradict the newest clone but agree on another pose, this makes the
/// last propagation uncertain, clones again and returns true.
bool AllowForImuFault(KalmanFilter& filter, const ObservedFrame& frame, const FrameTiming& timing,
                      const VisualModel& model);

}  // namespace haltere
