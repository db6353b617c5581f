#include <algorithm>
#include <iostream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/run/run_checks.h"
#include "haltere/apps/text_output.h"

namespace haltere {
namespace {

constexpr const char* kCheckHelp =
    R"(  SEQUENCE              A folder in EuRoC's layout that holds mav0/, or mav0/ itself
  --calib FILE          A Kalibr file, as for 'haltere run'; may be repeated
  --config PRESET|FILE  Settings, as for 'haltere run'
  key=value             More settings; use them to try a cure

Exit code: 0 no fault, 2 a fault in the data or the calibration, 3 nothing to track, or a
trial run never starts.

Example: haltere check my_recording --calib camchain.yaml imu.gyro_unit=deg/s
)";

ExitCode CheckAndReport(const Arguments& arguments) {
  const std::vector<std::string> calibration_files = arguments.All("--calib");
  const Findings findings = CheckSequence(
      {.sequence = arguments.Operand(0),
       .calibration_files = {calibration_files.begin(), calibration_files.end()},
       .settings = LoadSettings(arguments.Optional("--config"), arguments.assignments())});
  std::cout << FormatText(findings);
  const Severity worst = std::ranges::max(findings, {}, &Finding::severity).severity;
  if (worst == Severity::kFault) return ExitCode::kBadInput;
  return worst == Severity::kBlind ? ExitCode::kEstimatorFailed : ExitCode::kDone;
}

}  // namespace

Command CheckCommand() {
  return {.name = "check",
          .purpose = "Find the mistakes in a recording and its calibration.",
          .syntax = {.usage = "haltere check SEQUENCE [--calib FILE] [--config PRESET|FILE] "
                              "[key=value ...]",
                     .operands = {"SEQUENCE"},
                     .flags = {"--calib", "--config"},
                     .takes_assignments = true},
          .help = kCheckHelp,
          .run = CheckAndReport};
}

}  // namespace haltere
