#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/config/presets.h"
#include "haltere/config/settings.h"

namespace haltere {
namespace {

std::string ConfigHelp() {
  std::string text =
      "  --config PRESET|FILE  Settings to apply over the defaults\n"
      "  key=value             Settings to apply over those\n\nPresets:\n";
  for (const Preset& preset : Presets()) {
    text += fmt::format("  {:<20}  {}\n", preset.name, preset.Description());
  }
  return text + "\nExample: haltere config --config mono start_s=5 > mine.yaml\n";
}

ExitCode PrintConfig(const Arguments& arguments) {
  std::cout << FormatSettings(
      LoadSettings(arguments.Optional("--config"), arguments.assignments()));
  return ExitCode::kDone;
}

}  // namespace

Command ConfigCommand() {
  return {.name = "config",
          .purpose = "Print every setting of a run, explained, as YAML.",
          .syntax = {.usage = "haltere config [--config PRESET|FILE] [key=value ...]",
                     .flags = {"--config"},
                     .takes_assignments = true},
          .help = ConfigHelp(),
          .run = PrintConfig};
}

}  // namespace haltere
