#include <iostream>

#include "haltere/apps/calibrate/calibrate_sequence.h"
#include "haltere/apps/calibrate/calibration_report.h"
#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/interruption.h"
#include "haltere/apps/progress_display.h"

namespace haltere {
namespace {

constexpr const char* kCalibrateHelp =
    R"(  SEQUENCE              30 s or more in EuRoC's layout, in which the rig moves and turns
                        about all its axes; it needs no target and no sensor.yaml
  --out DIR             Where calibration.yaml, calibration.json and report.html go
  --calib FILE          A Kalibr file to start from; may be repeated
  --lens MODEL          radtan, equidistant, fov, omni, eucm or ds; without it, the
                        better of the first two
  key=value             cameras, start_s, duration_s, time_offset_s, imu.* and tracker.*

Exit code: 0 done, 2 bad usage or input, 3 the recording determines too little, 130 interrupted.

Example: haltere calibrate walk --out rig && haltere run walk --calib rig/calibration.yaml --out out
)";

std::optional<CalibrationOutcome> CalibrateWithDisplay(const RunRequest& request,
                                                       const std::optional<std::string>& lens) {
  ProgressDisplay display(std::cerr, TerminalWidthOfStandardError());
  return CalibrateSequence(request, lens, ObserveOnTerminal(display));
}

ExitCode CalibrateAndReport(const Arguments& arguments) {
  const std::vector<std::string> calibration_files = arguments.All("--calib");
  const RunRequest request{
      .sequence = arguments.Operand(0),
      .out = arguments.Required("--out"),
      .calibration_files = {calibration_files.begin(), calibration_files.end()},
      .settings = LoadSettings(std::nullopt, arguments.assignments())};
  const std::optional<CalibrationOutcome> outcome =
      CalibrateWithDisplay(request, arguments.Optional("--lens"));
  if (!outcome) return ExitCode::kInterrupted;
  std::cout << FormatText(*outcome) << "Report: " << (request.out / "report.html").string() << '\n';
  if (outcome->calibration) return ExitCode::kDone;
  for (const auto& [what, cure, is_fatal] : outcome->shortcomings) {
    if (is_fatal) std::cerr << "haltere: " << what << "; " << cure << '\n';
  }
  return ExitCode::kEstimatorFailed;
}

}  // namespace

Command CalibrateCommand() {
  return {
      .name = "calibrate",
      .purpose = "Find a rig's calibration from an ordinary recording.",
      .syntax =
          {.usage =
               "haltere calibrate SEQUENCE --out DIR [--calib FILE] [--lens MODEL] [key=value ...]",
           .operands = {"SEQUENCE"},
           .flags = {"--out", "--calib", "--lens"},
           .takes_assignments = true},
      .help = kCalibrateHelp,
      .run = CalibrateAndReport};
}

}  // namespace haltere
