#pragma once

#include <memory>

#include "haltere/apps/run/run_observer.h"
#include "haltere/config/simulation_settings.h"

namespace haltere {

/// Writes a simulation into `out`, where an earlier one stays until the new one is whole; prints
/// nothing. Returns the simulator, or null if it was stopped. Throws InputError.
std::unique_ptr<const Simulator> SimulateSequence(const SimulationSettings& settings,
                                                  const std::filesystem::path& out,
                                                  const RunObserver& observer = {});

}  // namespace haltere
