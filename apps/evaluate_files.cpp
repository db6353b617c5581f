#include "haltere/apps/evaluate_files.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {
namespace {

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

}  // namespace

Evaluation EvaluateFiles(const std::filesystem::path& estimate,
                         const std::filesystem::path& reference_or_sequence, Alignment alignment) {
  const std::filesystem::path reference = ReferenceFile(reference_or_sequence);
  const std::optional<Evaluation> evaluation = Evaluate(estimate, reference, alignment);
  if (!evaluation) {
    throw InputError(fmt::format("the reference covers fewer than {} of the poses: {}, and {}",
                                 Evaluation::kMinPoses, DescribeSpan(estimate),
                                 DescribeSpan(reference)));
  }
  return *evaluation;
}

}  // namespace haltere
