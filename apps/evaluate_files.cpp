#include "haltere/apps/evaluate_files.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

std::string DescribeSpan(const std::filesystem::path& path) {
  TrajectoryReader reader(path);
  const std::optional<TrajectoryRow> first = reader.Next();
  if (!first) return path.string() + " holds none";
  TimeNs last_ns = first->t_ns;
  while (const std::optional<TrajectoryRow> row = reader.Next()) last_ns = row->t_ns;
  return fmt::format("{} runs from {} to {} s", path.string(), FormatSeconds(first->t_ns),
                     FormatSeconds(last_ns));
}

std::optional<QuaternionOrder> ParseOrder(const std::optional<std::string>& name) {
  if (!name) return std::nullopt;
  if (name != "xyzw" && name != "wxyz")
    throw InputError("a quaternion's order must be xyzw or wxyz, not " + Quoted(*name));
  return name == "xyzw" ? QuaternionOrder::kXyzw : QuaternionOrder::kWxyz;
}

}  // namespace

std::filesystem::path ReferenceFile(const std::filesystem::path& given) {
  if (!IsFolder(given)) return given;
  const std::optional<std::filesystem::path> found = Sequence::Open(given).FindReference();
  if (!found) throw InputError(given.string() + ": the sequence has no ground truth");
  return *found;
}

Evaluation EvaluateFiles(const std::filesystem::path& estimate,
                         const std::filesystem::path& reference_or_sequence, Alignment alignment,
                         const PairOptions& options,
                         const std::optional<std::vector<double>>& distances_m) {
  const std::filesystem::path reference = ReferenceFile(reference_or_sequence);
  const TrajectoryPair files = OpenPair(estimate, reference, options);
  std::optional<Evaluation> evaluation = Evaluate(files, alignment, options);
  if (!evaluation) {
    throw InputError(fmt::format("the reference covers fewer than {} of the poses: {}, and {}",
                                 Evaluation::kMinPoses, DescribeSpan(estimate),
                                 DescribeSpan(reference)));
  }
  if (!evaluation->order_warning.empty()) throw InputError(evaluation->order_warning);
  if (distances_m) {
    evaluation->over_distance = ErrorsOverDistance(
        FittedPairs(files, *evaluation),
        distances_m->empty() ? UsualSegmentLengths(evaluation->path_length_m) : *distances_m);
  }
  return *evaluation;
}

PairOptions ParsePairOptions(const std::optional<std::string>& estimate_order,
                             const std::optional<std::string>& reference_order,
                             const std::optional<std::string>& max_gap_s) {
  constexpr double kLongestS = 1e6;
  const PairOptions options{ParseOrder(estimate_order), ParseOrder(reference_order),
                            max_gap_s ? ParseNumber(*max_gap_s) : std::nullopt};
  if (max_gap_s && !(options.max_gap_s >= 0 && options.max_gap_s <= kLongestS))
    throw InputError(
        fmt::format("max_gap_s must be from 0 to {}, not {}", kLongestS, Quoted(*max_gap_s)));
  return options;
}

}  // namespace haltere
