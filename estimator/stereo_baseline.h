#pragma once

#include "haltere/core/pose.h"

namespace haltere {

/// How tightly the distance between two cameras is held. A stereo calibration gives the scale ten
/// times better than an IMU does.
constexpr double kBaselineSigmaM = 1e-5;

/// Whether a first estimate of T_cam0_cam1 agrees with the given one. The baseline's length is left
/// out, since the first frames say little of it.
inline bool ConfirmsStereoCalibration(const Pose& estimated, const Pose& given) {
  constexpr double kLargestTurnRad = 0.5 * kRadiansPerDegree;
  constexpr double kLargestSwingRad = 5 * kRadiansPerDegree;
  return estimated.rotation.angularDistance(given.rotation) < kLargestTurnRad &&
         (estimated.position.normalized() - given.position.normalized()).norm() < kLargestSwingRad;
}

}  // namespace haltere
