#include "haltere/config/settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/config/option_text.h"
#include "haltere/config/presets.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {

YamlValue LoadPresetOrFile(const std::string& config, const std::filesystem::path& folder) {
  std::vector<std::string_view> names;
  for (const Preset& preset : Presets()) {
    if (preset.name == config) return YamlValue::Parse(preset.yaml, "preset " + config);
    names.push_back(preset.name);
  }
  if (PathExists(folder / config)) return YamlValue::Load(folder / config);
  throw InputError(fmt::format("{}: no such file or preset; the presets are {}", config,
                               fmt::join(names, ", ")));
}

void Settings::Declare(OptionTable& table) {
  table.Add("threads", threads, 0, 256,
            "Threads to use; 0 takes one per core, up to four. No estimate depends on it.");
  table.Add("start_s", start_s, 0, 1e6, "Begin this long after the first frame.");
  table.Add("duration_s", duration_s, 0, 1e6, "Stop after this long; 0 runs to the end.");
  table.Add("write_tracks", write_tracks,
            "Also write the run's input as a sequence of tracks, in the folder `tracks`.");
  table.Add("write_observations", write_observations,
            "Also write each observation's residual and verdict, and show them in the report.");
  table.Add("write_screening", write_screening,
            "Also write the sensor layer's decisions, for another run's --screening.");
  table.Add("time_offset_s", time_offset_s, -4e9, 4e9,
            "Unless 0, replaces the calibration's timeshift_cam_imu: t_imu = t_cam + offset.");
  table.Add("image_bits", image_bits, 0, 16,
            "The bits in use in 16-bit images, of which the upper 8 are kept; 0 finds them.");
  table.Add("wheels", wheels, "Use the sequence's wheel0/, if it has one.");
  table.Add("gnss", gnss, "Use the sequence's gnss0/, if it has one.");
  table.AddChoice(
      "vehicle", vehicle, {"any", "wheeled"},
      "Wheeled says that the rig neither slides sideways nor lifts off, also without wheel0/.");
  table.AddGroup("imu", imu);
  odometry.Declare(table);
}

Settings LoadSettings(const std::optional<std::string>& config,
                      const std::vector<std::string>& assignments) {
  Settings settings;
  OptionTable table;
  settings.Declare(table);
  if (config) ApplyYaml(LoadPresetOrFile(*config), table);
  ApplyAssignments(assignments, table);
  return settings;
}

std::string FormatSettings(Settings settings) {
  OptionTable table;
  settings.Declare(table);
  return fmt::format("format_version: {}\n", kFormatVersion) + FormatYaml(table);
}

}  // namespace haltere
