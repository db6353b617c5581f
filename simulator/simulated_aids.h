#pragma once

#include "haltere/core/aid_measurements.h"
#include "haltere/simulator/simulator.h"

namespace haltere {

struct SimulatedWheelOptions {
  double rate_hz = 0;
  double speed_gain = 1;
  double turn_gain = 1;
  double speed_sigma_mps = 0.02;
  double turn_rate_sigma_radps = 0.01;
  TimeSpan spin;

  void Declare(OptionTable& table);
};

struct SimulatedGnssOptions {
  double rate_hz = 0;
  double sigma_m = 1;
  double wander_s = 30;
  double heading_deg = 0;
  TimeSpan gap;
  TimeSpan jump;

  void Declare(OptionTable& table);
};

/// Where the simulated world's origin lies.
constexpr GeodeticPoint kSimulatedOrigin = {48, 11, 500};

/// Throws InputError if the motion slides sideways or lifts off.
WheelRecord SimulateWheels(const Simulator& simulator, const SimulatedWheelOptions& options);
GnssRecord SimulateGnss(const Simulator& simulator, const SimulatedGnssOptions& options);

}  // namespace haltere
