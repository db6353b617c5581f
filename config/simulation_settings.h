#pragma once

#include "haltere/simulator/simulation_writer.h"

namespace haltere {

enum class StatedOrder { kAuto, kXyzw, kWxyz };

/// Everything that can be set for `haltere simulate`.
struct SimulationSettings {
  SimulationOutputOptions output;
  SimulatorOptions simulator;
  std::string trajectory;
  StatedOrder trajectory_order = StatedOrder::kAuto;
  double trajectory_cutoff_hz = 4;
  std::string calib;
  // From LoadSimulationSettings:
  std::vector<std::filesystem::path> files;  ///< Those that it read.
  std::vector<std::string> warnings;

  void Declare(OptionTable& table) {
    output.Declare(table);
    DeclareFiles(table);
    simulator.Declare(table);
  }

  void DeclareFiles(OptionTable& table) {
    table.Add("trajectory", trajectory,
              "A file of the IMU's poses, or a sequence with ground truth, to fly along; all of "
              "it, unless duration_s is given.");
    table.AddChoice("trajectory_order", trajectory_order, {"auto", "xyzw", "wxyz"},
                    "That of its quaternions, where no header names it.");
    table.Add("trajectory_cutoff_hz", trajectory_cutoff_hz, 0.1, 20,
              "Faster motion in it is smoothed away.");
    table.Add("calib", calib, "The calibration files of the rig to simulate, with commas between.");
  }
};

}  // namespace haltere
