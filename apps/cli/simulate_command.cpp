#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/interruption.h"
#include "haltere/apps/progress_display.h"
#include "haltere/apps/simulate_sequence.h"
#include "haltere/apps/simulation_inputs.h"
#include "haltere/config/option_text.h"

namespace haltere {
namespace {

std::string SimulateHelp() {
  SimulationSettings defaults;
  OptionTable table;
  defaults.Declare(table);
  std::string text =
      "  --out DIR     Where the sequence goes; an earlier simulation there is replaced\n"
      "  --calib FILE  The rig to simulate, in any format that run takes; may be repeated\n\n"
      "Keys, with their defaults:\n";
  for (const Option& option : table.options()) {
    text += fmt::format("  {}={} ({})\n      {}\n", option.key, option.get(), option.allowed,
                        option.help);
  }
  return text + "\nExample: haltere simulate --out flight output=images stereo=true seed=2\n";
}

std::unique_ptr<const Simulator> SimulateWithDisplay(const SimulationSettings& settings,
                                                     const std::filesystem::path& out) {
  // Only rendering looks up between frames. Anything else Ctrl-C ends as a kill does.
  if (settings.output.output != SimulatedCameraData::kImages)
    return SimulateSequence(settings, out);
  ProgressDisplay display(std::cerr, TerminalWidthOfStandardError());
  return SimulateSequence(settings, out, ObserveOnTerminal(display));
}

ExitCode SimulateAndReport(const Arguments& arguments) {
  const std::string out = arguments.Required("--out");
  const std::vector<std::string> files = arguments.All("--calib");
  const SimulationSettings settings = LoadSimulationSettings(
      [&](OptionTable& table) { ApplyAssignments(arguments.assignments(), table); },
      {files.begin(), files.end()});
  for (const std::string& warning : settings.warnings) std::cerr << "warning: " << warning << '\n';
  const std::unique_ptr<const Simulator> simulator = SimulateWithDisplay(settings, out);
  if (!simulator) return ExitCode::kInterrupted;
  if (const auto& path = settings.simulator.path) {
    std::cout << fmt::format("The curve is {:.1f} mm and {:.2f} deg from the poses (RMS)\n",
                             1e3 * path->misfit_m(), path->misfit_rad() / kRadiansPerDegree);
  }
  std::cout << fmt::format("Wrote {} frames and {} IMU samples to {}\n",
                           simulator->frame_times_ns().size(), simulator->imu().size(), out);
  return ExitCode::kDone;
}

}  // namespace

Command SimulateCommand() {
  return {
      .name = "simulate",
      .purpose = "Write a simulated sequence with exact ground truth.",
      .syntax = {.usage =
                     "haltere simulate --out DIR [trajectory=FILE] [--calib FILE] [key=value ...]",
                 .flags = {"--out", "--calib"},
                 .takes_assignments = true},
      .help = SimulateHelp(),
      .run = SimulateAndReport};
}

}  // namespace haltere
