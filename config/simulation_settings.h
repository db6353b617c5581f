#pragma once

#include "haltere/simulator/simulation_writer.h"

namespace haltere {

/// Everything that can be set for `haltere simulate`.
struct SimulationSettings {
  SimulationOutputOptions output;
  SimulatorOptions simulator;

  void Declare(OptionTable& table) {
    output.Declare(table);
    simulator.Declare(table);
  }
};

}  // namespace haltere
