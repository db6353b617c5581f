#pragma once

#include "haltere/estimator/filter/landmark_updater.h"

namespace haltere {

/// How far the IMU's prediction was off.
enum class ImuFault {
  kNone,
  kSlight,  ///< As vibration or a jolt causes on sound recordings.
  kGross    ///< By decimetres or degrees.
};

/// A shock or a saturated sensor moves the rig unknown to the IMU, and the gate would then reject
/// every landmark. If most contradict the newest clone but agree on another pose, this makes the
/// last propagation uncertain enough, and clones again.
ImuFault AllowForImuFault(KalmanFilter& filter, const ObservedFrame& frame,
                          const FrameTiming& timing, const VisualModel& model);

}  // namespace haltere
