#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/progress_display.h"
#include "haltere/config/option_text.h"
#include "haltere/config/simulation_settings.h"

namespace haltere {
namespace {

std::string SimulateHelp() {
  SimulationSettings defaults;
  OptionTable table;
  defaults.Declare(table);
  std::string text =
      "  --out DIR  Where the sequence goes; an earlier simulation there is replaced\n\n"
      "Keys, with their defaults:\n";
  for (const Option& option : table.options()) {
    text += fmt::format("  {}={} ({})\n      {}\n", option.key, option.get(), option.allowed,
                        option.help);
  }
  return text + "\nExample: haltere simulate --out flight output=images stereo=true seed=2\n";
}

void WriteWithDisplay(const Simulator& simulator, const SimulationOutputOptions& options,
                      const std::filesystem::path& out) {
  ProgressDisplay display(std::cerr, TerminalWidthOfStandardError());
  WriteSimulation(simulator, options, out, [&](int done, int total) {
    const double fraction = static_cast<double>(done) / total;
    display.Show({Phase::kSimulating, fraction, fraction * simulator.options().duration_s});
  });
}

ExitCode SimulateAndReport(const Arguments& arguments) {
  const std::string out = arguments.Required("--out");
  SimulationSettings settings;
  OptionTable table;
  settings.Declare(table);
  ApplyAssignments(arguments.assignments(), table);
  const Simulator simulator(settings.simulator);
  WriteWithDisplay(simulator, settings.output, out);
  std::cout << fmt::format("Wrote {} frames and {} IMU samples to {}\n",
                           simulator.frame_times_ns().size(), simulator.imu().size(), out);
  return ExitCode::kDone;
}

}  // namespace

Command SimulateCommand() {
  return {.name = "simulate",
          .purpose = "Write a simulated sequence with exact ground truth.",
          .syntax = {.usage = "haltere simulate --out DIR [key=value ...]",
                     .flags = {"--out"},
                     .takes_assignments = true},
          .help = SimulateHelp(),
          .run = SimulateAndReport};
}

}  // namespace haltere
