#pragma once

#include <filesystem>
#include <functional>

#include "haltere/simulator/simulated_aids.h"

namespace haltere {

enum class SimulatedCameraData { kTracks, kImages };
enum class SimulatedCloud { kNone, kColoured, kUncoloured };

struct SimulationOutputOptions {
  SimulatedCameraData output = SimulatedCameraData::kTracks;
  SimulatedCloud cloud = SimulatedCloud::kNone;
  double cloud_spacing_m = 0.03;
  ScanFaults cloud_faults;
  SimulatedWheelOptions wheels;
  SimulatedGnssOptions gnss;

  void Declare(OptionTable& table) {
    table.AddChoice("output", output, {"tracks", "images"}, "What the camera folders hold.");
    table.AddChoice("cloud", cloud, {"none", "coloured", "uncoloured"},
                    "Also write the scene as cloud.ply.");
    table.Add("cloud_spacing_m", cloud_spacing_m, 0.005, 1, "The distance between its points.");
    table.Add("cloud_noise_m", cloud_faults.noise_m, 0, 1,
              "The error of each of their coordinates.");
    table.Add("cloud_moved_share", cloud_faults.moved_share, 0, 1,
              "The share of the boxes that the cloud shows 5 to 50 cm from where they are.");
    table.AddGroup("wheels", wheels);
    table.AddGroup("gnss", gnss);
  }
};

/// Writes `folder`/mav0 in EuRoC's layout, with true_calibration.yaml in it, and the cloud beside
/// it. Replaces an earlier simulation, and throws InputError rather than replace anything else.
/// `on_frame` is told the frames done and their total, and may throw to stop.
void WriteSimulation(const Simulator& simulator, const SimulationOutputOptions& options,
                     const std::filesystem::path& folder,
                     const std::function<void(int, int)>& on_frame = {});

}  // namespace haltere
