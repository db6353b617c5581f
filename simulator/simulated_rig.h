#pragma once

#include "haltere/simulator/simulator_options.h"

namespace haltere {

/// A rig like EuRoC's, with the chosen lens.
Calibration TrueCalibration(const SimulatorOptions& options);

/// What the estimator is told: with the chosen errors, and without the time offset.
Calibration GivenCalibration(const SimulatorOptions& options);

}  // namespace haltere
