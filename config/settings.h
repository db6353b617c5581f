#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haltere/core/option_table.h"
#include "haltere/datasets/sequences/imu_format.h"
#include "haltere/datasets/text/yaml_value.h"
#include "haltere/estimator/odometry_options.h"

namespace haltere {

enum class Vehicle { kAny, kWheeled };

/// Everything that can be set for a run over a recording.
struct Settings {
  int threads = 0;
  double start_s = 0;
  double duration_s = 0;
  bool write_tracks = false;
  bool write_observations = false;
  bool write_screening = false;
  double time_offset_s = 0;
  int image_bits = 0;
  bool wheels = true;
  bool gnss = true;
  Vehicle vehicle = Vehicle::kAny;
  ImuFormat imu;
  OdometryOptions odometry;

  void Declare(OptionTable& table);
};

/// The preset of this name, or else the YAML file at this path from `folder`. Throws InputError.
YamlValue LoadPresetOrFile(const std::string& config, const std::filesystem::path& folder = {});

/// The defaults, then `config` (a preset's name or a YAML file), then each "key=value" in turn.
/// Throws InputError.
Settings LoadSettings(const std::optional<std::string>& config,
                      const std::vector<std::string>& assignments);

/// Every key with its value, as YAML that LoadSettings reads back exactly.
std::string FormatSettings(Settings settings);

}  // namespace haltere
