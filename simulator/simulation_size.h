#pragma once

#include "haltere/simulator/simulation_writer.h"

namespace haltere {

/// Throws InputError, before any of the work, if the cloud, the tracks or the images would pass
/// their limit.
void CheckSimulationSize(const SimulatorOptions& options, const SimulationOutputOptions& output);

}  // namespace haltere
