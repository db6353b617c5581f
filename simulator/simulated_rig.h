#pragma once

#include "haltere/simulator/simulator_options.h"

namespace haltere {

/// The IMU's rotation within the rig, relative to EuRoC's.
Quat MountingOf(const SimulatorOptions& options);

/// A rig like EuRoC's, with the chosen lens.
Calibration TrueCalibration(const SimulatorOptions& options);

/// What the estimator is told: with the chosen errors, and without the time offset, its drift
/// and the IMU's intrinsics.
Calibration GivenCalibration(const SimulatorOptions& options);

}  // namespace haltere
