#pragma once

#include "haltere/simulator/simulator_options.h"

namespace haltere {

/// The IMU's rotation within the rig, relative to EuRoC's.
Quat MountingOf(const SimulatorOptions& options);

/// The given rig, or one like EuRoC's with the chosen lens; with the chosen faults on top.
Calibration TrueCalibration(const SimulatorOptions& options);

/// What the estimator is told: with the chosen errors, and without the chosen time offset, its
/// drift and the IMU's errors of gain.
Calibration GivenCalibration(const SimulatorOptions& options);

/// Whether options.others sets this camera's timing.
bool HasOtherTiming(const SimulatorOptions& options, int camera);

}  // namespace haltere
