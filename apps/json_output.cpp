#include "haltere/apps/json_output.h"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "haltere/datasets/format_version.h"

namespace haltere {
namespace {

using Json = nlohmann::ordered_json;

/// Measured times and sizes mean nothing past three decimals.
double Rounded(double measured) { return std::round(measured * 1e3) / 1e3; }

Json ToJson(const ErrorStatistics& errors) {
  return {
      {"rmse", errors.rmse}, {"mean", errors.mean}, {"median", errors.median}, {"max", errors.max}};
}

Json ToJson(const SegmentErrors& errors) {
  return {
      {"segments", errors.segments}, {"percent", errors.percent}, {"deg_per_m", errors.deg_per_m}};
}

Json ToJson(const DistanceErrors& errors) {
  Json json = ToJson(errors.overall);
  for (const auto& [length_m, at_length] : errors.by_length_m) {
    json["lengths"].push_back({{"length_m", length_m}});
    json["lengths"].back().update(ToJson(at_length));
  }
  return json;
}

Json ToJson(const Evaluation& evaluation) {
  Json json = {{"alignment", AlignmentName(evaluation.alignment)},
               {"poses", evaluation.poses},
               {"matched_poses", evaluation.matched_poses},
               {"poses_in_gaps", evaluation.poses_in_gaps},
               {"max_gap_s", evaluation.max_gap_s},
               {"path_length_m", evaluation.path_length_m},
               {"scale", evaluation.scale},
               {"ate_m", ToJson(evaluation.ate.position_m)},
               {"ate_deg", ToJson(evaluation.ate.rotation_deg)},
               {"rotation_undetermined", evaluation.rotation_undetermined}};
  if (evaluation.rpe) {
    json["rpe_interval_s"] = Evaluation::kRpeIntervalS;
    json["rpe_m"] = ToJson(evaluation.rpe->position_m);
    json["rpe_deg"] = ToJson(evaluation.rpe->rotation_deg);
  }
  if (const std::optional<DistanceErrors>& errors = evaluation.over_distance) {
    if (errors->overall.segments > 0) json["relative"] = ToJson(*errors);
    if (errors->kitti.segments > 0) json["kitti"] = ToJson(errors->kitti);
  }
  if (evaluation.nees) {
    json["nees_position"] = evaluation.nees->position;
    json["nees_orientation"] = evaluation.nees->orientation;
  }
  if (evaluation.expected_ate_m) json["expected_ate_m"] = *evaluation.expected_ate_m;
  if (evaluation.nees_fitted) json["nees_fitted"] = *evaluation.nees_fitted;
  return json;
}

Json ToJson(const std::vector<Reset>& resets) {
  Json json = Json::array();
  for (const Reset& reset : resets)
    json.push_back({{"t_ns", reset.t_ns}, {"reason", reset.reason}});
  return json;
}

Json ToJson(const std::vector<BadStretch>& stretches) {
  Json json = Json::array();
  for (const auto& [from_s, to_s, cause] : stretches)
    json.push_back({{"from_s", Rounded(from_s)}, {"to_s", Rounded(to_s)}, {"cause", cause}});
  return json;
}

Json TimeJson(const RunCost& cost, int frames) {
  const auto per_frame_ms = [&](double total_s) {
    return Rounded(1e3 * total_s / std::max(frames, 1));
  };
  return {{"wall_s", Rounded(cost.wall_s)},
          {"cpu_s", Rounded(cost.cpu_s)},
          {"smooth_s", Rounded(cost.smooth_s)},
          {"stage_ms",
           {{"read", per_frame_ms(cost.stages.read_s)},
            {"decode", per_frame_ms(cost.stages.decode_s)},
            {"track", per_frame_ms(cost.stages.track_s)},
            {"estimate", per_frame_ms(cost.stages.estimate_s)},
            {"write", per_frame_ms(cost.stages.write_s)}}},
          {"frame_ms",
           {{"mean", per_frame_ms(cost.stages.Total())},
            {"p99", Rounded(1e3 * cost.frame_p99_s)},
            {"max", Rounded(1e3 * cost.frame_max_s)}}}};
}

/// Messages quote the user's files, which need not be UTF-8.
std::string Dump(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace

std::string FormatJson(const Evaluation& evaluation) {
  Json json = {{"format_version", kFormatVersion}};
  json.update(ToJson(evaluation));
  return Dump(json);
}

std::string FormatJson(const RunSummary& summary) {
  Json json = {
      {"format_version", kFormatVersion},
      {"version", HALTERE_VERSION},
      {"status", RunStatusName(summary.status)},
      {"reason", summary.reason},
      {"bad_stretches", ToJson(summary.bad_stretches)},
      {"sequence", summary.sequence},
      {"sequence_path", summary.sequence_path},
      {"cameras", summary.cameras},
      {"recording_s", Rounded(summary.recording_s)},
      {"frames", summary.frames},
      {"poses", summary.poses},
      {"keyframes", summary.keyframes},
      {"first_pose_s", summary.first_pose_s ? Json(Rounded(*summary.first_pose_s)) : Json()},
      {"map_points", summary.map_points},
      {"resets", ToJson(summary.resets)},
      {"warnings", TextsOf(summary.warnings)},
      {"notes", summary.notes},
      {"threads", summary.cost.threads},
      {"time", TimeJson(summary.cost, summary.frames)},
      {"peak_memory_mb", Rounded(summary.cost.peak_memory_mb)}};
  if (summary.loops) json["loops"] = std::ranges::count_if(*summary.loops, &Loop::kept);
  if (summary.errors) json["errors"] = ToJson(*summary.errors);
  if (summary.smoothed_errors) json["smoothed_errors"] = ToJson(*summary.smoothed_errors);
  return Dump(json);
}

}  // namespace haltere
