#include <iostream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/evaluate_files.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/text_output.h"

namespace haltere {
namespace {

constexpr const char* kEvalHelp =
    R"(  ESTIMATE   A TUM file, a CSV file in EuRoC's ground-truth format, or a run's
             states.csv, which adds the NEES
  REFERENCE  A file of those kinds, or a sequence with ground truth
  --align    What is fitted before the ATE: se3 (default), sim3 (also the scale),
             posyaw (position and yaw) or none
  --json     Print JSON
  --max_gap_s S
             Leave out poses in longer gaps of the reference; by default 2.5 of its steps
  --estimate_order, --reference_order xyzw|wxyz
             The quaternions' order in a file without a header, if the motion does not tell

Example: haltere eval out/trajectory.tum MH_05_difficult --align posyaw
)";

ExitCode PrintEvaluation(const Arguments& arguments) {
  const Alignment alignment = ParseAlignment(arguments.Optional("--align").value_or("se3"));
  const Evaluation evaluation = EvaluateFiles(
      arguments.Operand(0), arguments.Operand(1), alignment,
      ParsePairOptions(arguments.Optional("--estimate_order"),
                       arguments.Optional("--reference_order"), arguments.Optional("--max_gap_s")));
  std::cout << (arguments.Has("--json") ? FormatJson(evaluation) : FormatText(evaluation));
  return ExitCode::kDone;
}

}  // namespace

Command EvalCommand() {
  return {
      .name = "eval",
      .purpose = "Score a trajectory against a reference: ATE, RPE and NEES.",
      .syntax = {.usage = "haltere eval ESTIMATE REFERENCE [--align se3|sim3|posyaw|none] [--json]",
                 .operands = {"ESTIMATE", "REFERENCE"},
                 .flags = {"--align", "--json", "--max_gap_s", "--estimate_order",
                           "--reference_order"}},
      .help = kEvalHelp,
      .run = PrintEvaluation};
}

}  // namespace haltere
