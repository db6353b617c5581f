#include <iostream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/interruption.h"
#include "haltere/apps/progress_display.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/apps/run/run_sequence.h"
#include "haltere/apps/text_output.h"

namespace haltere {
namespace {

constexpr const char* kRunHelp =
    R"(  SEQUENCE              A folder in EuRoC's layout that holds mav0/, or mav0/ itself; or a
                        .zip or .tar, or a sequence in one, as machine_hall.zip/MH_01_easy
  --out DIR             Where the results go; an earlier run's are kept in
                        earlier-run/ until one succeeds
  --config PRESET|FILE  Settings to apply over the defaults
  --calib FILE          A calibration of Kalibr, EuRoC, VINS, ORB-SLAM3, Basalt, OKVIS, ROS or an
                        earlier run, in place of the sequence's sensor.yaml; may be repeated
  --map CLOUD.ply       A point cloud for backend=filter to localize in and to colour;
                        map.start_pose=x,y,z,qx,qy,qz,qw is the IMU's first pose in it
  --map RESULT_DIR      An earlier run with loop_closure=true, among whose places this one
                        finds itself
  --screening DIR       An earlier run with write_screening=true, whose noise figures and
                        withheld tracks this one takes over
  --strict              Exit with 3 if a stretch of the run is known to be bad
  key=value             Settings to apply last, such as cameras=mono, threads=1, start_s=5,
                        duration_s=20 or smooth=true; 'haltere config' lists them all

Ctrl-C stops the run and keeps its results.
Exit code: 0 done, 2 bad usage or input, 3 never initialized, lost, not found in the
map, or bad under --strict, 130 interrupted.

Example: haltere run MH_05_difficult.zip --out out cameras=mono
)";

RunSummary RunWithDisplay(const RunRequest& request) {
  ProgressDisplay display(std::cerr, TerminalWidthOfStandardError());
  return RunSequence(request, ObserveOnTerminal(display));
}

ExitCode RunAndReport(const Arguments& arguments) {
  const std::vector<std::string> calibration_files = arguments.All("--calib");
  const std::optional<std::filesystem::path> config =
      ConfigSetAside(arguments.Optional("--config"), arguments.Required("--out"),
                     [](const std::string& text) { std::cerr << "warning: " << text << '\n'; });
  const RunRequest request{
      .sequence = arguments.Operand(0),
      .out = arguments.Required("--out"),
      .calibration_files = {calibration_files.begin(), calibration_files.end()},
      .settings = LoadSettings(config, arguments.assignments()),
      .map = arguments.Optional("--map"),
      .screening = arguments.Optional("--screening"),
      .config = config,
      .is_strict = arguments.Has("--strict")};
  const RunSummary summary = RunWithDisplay(request);
  std::cout << FormatText(summary, request.out) << std::flush;
  if (HasSucceeded(summary, request.is_strict)) return ExitCode::kDone;
  if (summary.status == RunStatus::kOk) {
    std::cerr << "haltere: the run is bad from " << summary.bad_stretches.front().InOneLine()
              << '\n';
    return ExitCode::kEstimatorFailed;
  }
  std::cerr << "haltere: " << summary.reason << '\n';
  return summary.status == RunStatus::kInterrupted ? ExitCode::kInterrupted
                                                   : ExitCode::kEstimatorFailed;
}

}  // namespace

Command RunCommand() {
  return {
      .name = "run",
      .purpose = "Estimate the trajectory of a recording.",
      .syntax = {.usage =
                     "haltere run SEQUENCE --out DIR [--config PRESET|FILE] [--calib FILE] "
                     "[--map CLOUD.ply|RESULT_DIR] [--screening DIR] [--strict] [key=value ...]",
                 .operands = {"SEQUENCE"},
                 .flags = {"--out", "--config", "--calib", "--map", "--screening", "--strict"},
                 .takes_assignments = true},
      .help = kRunHelp,
      .run = RunAndReport};
}

}  // namespace haltere
