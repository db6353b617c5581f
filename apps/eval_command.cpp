#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/command.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/text_output.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/sequence.h"
#include "haltere/datasets/trajectory_reader.h"

namespace haltere {
namespace {

constexpr const char* kEvalHelp =
    R"(  ESTIMATE   A TUM file, a CSV file in EuRoC's ground-truth format, or a run's
             states.csv, which adds the NEES
  REFERENCE  A file of those kinds, or a sequence with ground truth
  --align    What is fitted before the ATE: se3 (default), sim3 (also the scale),
             posyaw (position and yaw) or none
  --json     Print JSON

Example: haltere eval out/trajectory.tum MH_05_difficult --align posyaw
)";

std::filesystem::path ReferenceFile(const std::filesystem::path& given) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(given, ignored)) return given;
  const std::optional<std::filesystem::path> found = Sequence::Open(given).FindReference();
  if (!found) throw InputError(given.string() + ": the sequence has no ground truth");
  return *found;
}

std::string DescribeSpan(const std::filesystem::path& path) {
  TrajectoryReader reader(path);
  const std::optional<TrajectoryRow> first = reader.Next();
  if (!first) return path.string() + " holds none";
  TimeNs last_ns = first->t_ns;
  while (const std::optional<TrajectoryRow> row = reader.Next()) last_ns = row->t_ns;
  return fmt::format("{} runs from {} to {} s", path.string(), FormatSeconds(first->t_ns),
                     FormatSeconds(last_ns));
}

ExitCode PrintEvaluation(const Arguments& arguments) {
  const Alignment alignment = ParseAlignment(arguments.Optional("--align").value_or("se3"));
  const std::filesystem::path estimate = arguments.Operand(0);
  const std::filesystem::path reference = ReferenceFile(arguments.Operand(1));
  const std::optional<Evaluation> evaluation = Evaluate(estimate, reference, alignment);
  if (!evaluation) {
    throw InputError(fmt::format("the reference covers fewer than {} of the poses: {}, and {}",
                                 Evaluation::kMinPoses, DescribeSpan(estimate),
                                 DescribeSpan(reference)));
  }
  std::cout << (arguments.Has("--json") ? FormatJson(*evaluation) : FormatText(*evaluation));
  return ExitCode::kDone;
}

}  // namespace

Command EvalCommand() {
  return {
      .name = "eval",
      .purpose = "Score a trajectory against a reference: ATE, RPE and NEES.",
      .syntax = {.usage = "haltere eval ESTIMATE REFERENCE [--align se3|sim3|posyaw|none] [--json]",
                 .operands = {"ESTIMATE", "REFERENCE"},
                 .value_flags = {"--align"},
                 .switches = {"--json"}},
      .help = kEvalHelp,
      .run = PrintEvaluation};
}

}  // namespace haltere
