#include <iostream>
#include <set>
#include <sstream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/evaluate_files.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/text_output.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr const char* kEvalHelp =
    R"(  ESTIMATE   A TUM file, a CSV file in EuRoC's ground-truth format, or a run's
             states.csv, which adds the NEES
  REFERENCE  A file of those kinds, or a sequence with ground truth
  --align    What is fitted before the ATE: se3 (default), sim3 (also the scale),
             posyaw (position and yaw) or none
  --distances_m auto|L1,L2,...
             Also the relative error over these lengths of the path, or over 10 to 50%
             of it, and KITTI's over 100 to 800 m
  --json     Print JSON
  --max_gap_s S
             Leave out poses in longer gaps of the reference; by default 2.5 of its steps
  --reference_sigma_m M
             The noise of each coordinate of the reference, for the fitted NEES; by default 0
  --estimate_order, --reference_order xyzw|wxyz
             The quaternions' order in a file without a header, if the motion does not tell

Example: haltere eval out/trajectory.tum MH_05_difficult --align posyaw
)";

PairOptions StatedOfTheFiles(const Arguments& arguments) {
  PairOptions options =
      ParsePairOptions(arguments.Optional("--estimate_order"),
                       arguments.Optional("--reference_order"), arguments.Optional("--max_gap_s"));
  const std::string sigma = arguments.Optional("--reference_sigma_m").value_or("0");
  options.reference_sigma_m = ParseNumber(sigma).value_or(-1);
  if (options.reference_sigma_m < 0)
    throw InputError("--reference_sigma_m must be 0 or more, not " + Quoted(sigma));
  return options;
}

std::optional<std::vector<double>> DistancesM(const Arguments& arguments) {
  constexpr double kShortestM = 0.01;
  const std::optional<std::string> text = arguments.Optional("--distances_m");
  if (!text) return std::nullopt;
  std::set<double> lengths_m;
  std::istringstream items(*text + ',');
  for (std::string item; text != "auto" && std::getline(items, item, ',');) {
    const double length_m = ParseNumber(item).value_or(0);
    if (length_m < kShortestM) {
      throw InputError(
          "--distances_m must be auto, or lengths from 0.01 on such as 10,20,50, not " +
          Quoted(*text));
    }
    lengths_m.insert(length_m);
  }
  return std::vector(lengths_m.begin(), lengths_m.end());
}

ExitCode PrintEvaluation(const Arguments& arguments) {
  const Alignment alignment = ParseAlignment(arguments.Optional("--align").value_or("se3"));
  const Evaluation evaluation = EvaluateFiles(arguments.Operand(0), arguments.Operand(1), alignment,
                                              StatedOfTheFiles(arguments), DistancesM(arguments));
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
                 .flags = {"--align", "--distances_m", "--json", "--max_gap_s",
                           "--reference_sigma_m", "--estimate_order", "--reference_order"}},
      .help = kEvalHelp,
      .run = PrintEvaluation};
}

}  // namespace haltere
