#pragma once

#include <algorithm>
#include <cmath>

#include "haltere/core/calibration.h"

namespace haltere {

/// Gravity that reads off by more than this is put down to the accelerometer's gain.
constexpr double kMostAccelBiasMps2 = 1;

/// How large the accelerometer's bias may be, per axis in m/s^2. One that wanders fast, such as a
/// phone's, also starts far off; so does one that already shows `bias_along_gravity`.
inline double AccelBiasSigma(const ImuNoise& noise, double bias_along_gravity) {
  constexpr double kLeastSigmaMps2 = 0.1;
  constexpr double kTimeSinceCalibrationS = 1000;
  return std::max({kLeastSigmaMps2, noise.accel_random_walk * std::sqrt(kTimeSinceCalibrationS),
                   bias_along_gravity});
}

}  // namespace haltere
