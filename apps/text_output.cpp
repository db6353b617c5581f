#include "haltere/apps/text_output.h"

#include <algorithm>

#include <fmt/format.h>

namespace haltere {
namespace {

std::string StatisticsLine(std::string_view label, const ErrorStatistics& errors) {
  return fmt::format("{:<24}{:9.4f}{:9.4f}{:9.4f}{:9.4f}\n", label, errors.rmse, errors.mean,
                     errors.median, errors.max);
}

std::string NeesLines(const Evaluation& errors) {
  std::string text;
  if (errors.nees) {
    text = fmt::format(
        "NEES      position {:.2f}, orientation {:.2f} (3 is ideal, if the reference is exact)\n",
        errors.nees->position, errors.nees->orientation);
  }
  if (errors.nees_fitted) {
    text += fmt::format("          position after a fit {:.2f} (for a measured reference)\n",
                        *errors.nees_fitted);
  }
  return text;
}

std::string SegmentLine(std::string_view label, const SegmentErrors& errors) {
  if (errors.segments == 0) return "";
  return fmt::format("{:<24}{:9.3f}{:9.4f}{:9}\n", label, errors.percent, errors.deg_per_m,
                     errors.segments);
}

std::string DistanceLines(const std::optional<DistanceErrors>& errors) {
  if (!errors || errors->overall.segments == 0) return "";
  std::string text =
      fmt::format("\n{:<24}{:>9}{:>9}{:>9}\n", "Mean relative error", "%", "deg/m", "segments");
  for (const auto& [length_m, at_length] : errors->by_length_m)
    text += SegmentLine(fmt::format("over {} m", length_m), at_length);
  return text + SegmentLine("over all of these", errors->overall) +
         SegmentLine("KITTI, 100 to 800 m", errors->kitti);
}

std::string GapNote(const Evaluation& evaluation) {
  if (evaluation.poses_in_gaps == 0) return "";
  return fmt::format("; {} left out in the reference's gaps of over {:.3g} s (--max_gap_s)",
                     evaluation.poses_in_gaps, evaluation.max_gap_s);
}

std::string FramesLine(const RunSummary& summary) {
  std::string line = fmt::format("Frames    {} {}, {} with a pose", summary.frames,
                                 RigKindOf(summary), summary.poses);
  if (summary.first_pose_s) line += fmt::format(", the first at {:.2f} s", *summary.first_pose_s);
  if (!summary.resets.empty()) line += fmt::format("; resets: {}", summary.resets.size());
  if (summary.loops)
    line += fmt::format("; loops: {}", std::ranges::count_if(*summary.loops, &Loop::kept));
  return line + '\n';
}

std::string BadStretchLines(const std::vector<BadStretch>& stretches) {
  constexpr std::size_t kMostLines = 10;
  std::string text;
  for (std::size_t i = 0; i < std::min(stretches.size(), kMostLines); ++i)
    text += fmt::format("BAD       {}\n", stretches[i].InOneLine());
  if (stretches.size() > kMostLines)
    text += fmt::format("BAD       {} more, in summary.json\n", stretches.size() - kMostLines);
  return text;
}

std::string SpeedLine(const RunSummary& summary) {
  if (summary.frames == 0) return "";
  const RunCost& cost = summary.cost;
  return fmt::format(
      "Speed     {:.0f} frames/s, {:.1f} x real time; {:.2f} ms of CPU per frame; {:.0f} MB\n",
      summary.frames / cost.wall_s, summary.recording_s / cost.wall_s,
      1e3 * cost.cpu_s / summary.frames, cost.peak_memory_mb);
}

std::string AteLine(std::string_view label, const std::optional<Evaluation>& errors) {
  if (!errors) return "";
  return fmt::format("{:<10}ATE {:.4f} m and {} over {:.1f} m; scale {:.4f}: {}\n", label,
                     errors->ate.position_m.rmse, DescribeRotationError(*errors),
                     errors->path_length_m, errors->scale, DescribeScale(errors->scale));
}

}  // namespace

std::string FormatText(const Evaluation& evaluation) {
  std::string text = fmt::format(
      "Poses     {} of {} matched, over {:.1f} m{}\n"
      "Aligned   {}; a Sim(3) fit scales the estimate by {:.4f}: it is {}\n",
      evaluation.matched_poses, evaluation.poses, evaluation.path_length_m, GapNote(evaluation),
      AlignmentName(evaluation.alignment), evaluation.scale, DescribeScale(evaluation.scale));
  text += NeesLines(evaluation);
  text += fmt::format("\n{:>33}{:>9}{:>9}{:>9}\n", "rmse", "mean", "median", "max");
  text += StatisticsLine("ATE position [m]", evaluation.ate.position_m);
  text += evaluation.rotation_undetermined
              ? "ATE rotation [deg]         undetermined: the path is too straight or too small\n"
              : StatisticsLine("ATE rotation [deg]", evaluation.ate.rotation_deg);
  if (evaluation.rpe) {
    const std::string name = fmt::format("RPE {} s", Evaluation::kRpeIntervalS);
    text += StatisticsLine(name + " position [m]", evaluation.rpe->position_m);
    text += StatisticsLine(name + " rotation [deg]", evaluation.rpe->rotation_deg);
  }
  return text + DistanceLines(evaluation.over_distance);
}

std::string FormatText(const Findings& findings) {
  constexpr std::array kLabels = {"ok", "unknown", "warning", "FAULT", "FAULT"};
  std::string text;
  int problems = 0;
  for (const Finding& finding : findings) {
    const char* label = kLabels.at(static_cast<std::size_t>(finding.severity));
    text +=
        fmt::format("{:<9}{}\n", label, finding.IsProblem() ? finding.what : finding.InOneLine());
    if (!finding.IsProblem()) continue;
    ++problems;
    if (!finding.evidence.empty()) text += fmt::format("         evidence: {}\n", finding.evidence);
    if (!finding.cure.empty()) text += fmt::format("         cure: {}\n", finding.cure);
  }
  return text +
         (problems == 0 ? "\nNothing was found.\n" : fmt::format("\nFindings: {}\n", problems));
}

std::string FormatText(const RunSummary& summary, const std::filesystem::path& out) {
  std::string notes = BadStretchLines(summary.bad_stretches);
  for (const std::string& note : summary.notes) notes += fmt::format("Note      {}\n", note);
  return notes + FramesLine(summary) + SpeedLine(summary) + AteLine("Causal", summary.errors) +
         AteLine("Smoothed", summary.smoothed_errors) +
         (summary.errors ? NeesLines(*summary.errors) : "") +
         fmt::format("Results   {}\n", out.string());
}

}  // namespace haltere
