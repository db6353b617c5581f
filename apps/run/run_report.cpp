#include "haltere/apps/run/run_report.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "haltere/apps/run/peak_frames.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/evaluation/report/report_page.h"

namespace haltere {
namespace {

Table OverviewTable(const RunSummary& summary, bool has_exact_reference) {
  Table table{.caption = fmt::format("{:.1f} s of {} data; version {}", summary.recording_s,
                                     RigKindOf(summary), HALTERE_VERSION),
              .header = {"Status"}};
  const bool is_sound = summary.status == RunStatus::kOk && summary.bad_stretches.empty();
  table.rows.push_back(
      {{RunStatusName(summary.status) +
            std::string(summary.bad_stretches.empty() ? "" : ", with bad stretches"),
        is_sound ? CellStyle::kPlain : CellStyle::kFailure}});
  const auto add = [&](const char* name, const std::string& value) {
    table.header.emplace_back(name);
    table.rows.front().push_back({value});
  };
  add("Poses", fmt::format("{} of {}", summary.poses, summary.frames));
  add("Resets", std::to_string(summary.resets.size()));
  if (summary.loops)
    add("Loops", std::to_string(std::ranges::count_if(*summary.loops, &Loop::kept)));
  if (const std::optional<Evaluation>& errors = summary.errors) {
    add("Path", fmt::format("{:.1f} m", errors->path_length_m));
    add("ATE",
        fmt::format("{:.4f} m, {}", errors->ate.position_m.rmse, DescribeRotationError(*errors)));
    if (errors->rpe) add("RPE over 1 s", fmt::format("{:.4f} m", errors->rpe->position_m.rmse));
    add("Scale",
        fmt::format("{:.4f}: the estimate is {}", errors->scale, DescribeScale(errors->scale)));
    if (errors->nees && has_exact_reference) {
      add("NEES position, orientation",
          fmt::format("{:.2f}, {:.2f}", errors->nees->position, errors->nees->orientation));
    } else if (errors->nees_fitted) {
      add("Fitted NEES of the position", fmt::format("{:.2f}", *errors->nees_fitted));
    }
  }
  if (summary.smoothed_errors) {
    add("Smoothed ATE", fmt::format("{:.4f} m", summary.smoothed_errors->ate.position_m.rmse));
  }
  add("CPU per frame",
      fmt::format("{:.2f} ms", 1e3 * summary.cost.stages.Total() / std::max(summary.frames, 1)));
  add("Memory", fmt::format("{:.0f} MB", summary.cost.peak_memory_mb));
  return table;
}

Table EventTable(const RunSummary& summary, const RunHistory& history) {
  std::multimap<double, std::vector<Cell>> events;
  const auto add = [&](double t_s, const Cell& event, const std::string& detail) {
    events.insert({t_s, {{fmt::format("{:.2f}", t_s)}, event, {detail}}});
  };
  for (const Wait& wait : history.waits()) {
    if (wait.ended) add(wait.to_s, {"initialized"}, "until then: " + wait.last_reason);
  }
  for (std::size_t i = 0; i < std::min(summary.resets.size(), RunHistory::kMaxWaits); ++i) {
    const Reset& reset = summary.resets[i];
    add(ToSeconds(reset.t_ns - history.origin_ns()), {"reset", CellStyle::kFailure}, reset.reason);
  }
  for (const auto& [text, t_s] : summary.warnings) {
    events.insert({t_s.value_or(-HUGE_VAL),
                   {{t_s ? fmt::format("{:.2f}", *t_s) : "whole run"}, {"warning"}, {text}}});
  }
  for (const BadStretch& stretch : summary.bad_stretches)
    add(stretch.from_s, {"bad stretch", CellStyle::kFailure}, stretch.InOneLine());
  for (const std::string& note : summary.notes)
    events.insert({-HUGE_VAL, {{"whole run"}, {"note"}, {note}}});
  if (summary.status != RunStatus::kOk) {
    add(summary.recording_s, {RunStatusName(summary.status), CellStyle::kFailure}, summary.reason);
  }
  Table table{"Initialization, resets and warnings", {"Time [s]", "Event", "Detail"}};
  for (const auto& [t_s, row] : events) table.rows.push_back(row);
  return table;
}

ReportScene SceneOfRun(const RunSummary& summary, const RunHistory& history,
                       const ResultFolder& results, const Sequence& sequence) {
  ReportScene scene{.map = history.map()};
  if (summary.poses == 0) return scene;
  const Similarity fit = summary.errors ? summary.errors->fit : Similarity();
  const auto reference = summary.errors ? sequence.FindReference() : std::nullopt;
  scene.trajectories.push_back(
      PlotTrajectory("estimate", results.StatesPath(), reference, fit, history.origin_ns()));
  if (PathExists(results.SmoothedPath())) {
    scene.trajectories.push_back(PlotTrajectory(
        "smoothed offline", results.SmoothedPath(), reference,
        summary.smoothed_errors ? summary.smoothed_errors->fit : fit, history.origin_ns()));
  }
  for (TrajectoryPlot& plot : scene.trajectories)
    plot.rotation_undetermined = summary.errors && summary.errors->rotation_undetermined;
  for (const Loop& loop : summary.loops.value_or(std::vector<Loop>())) {
    if (loop.kept)
      scene.loops_s.push_back({ToSeconds(loop.earlier_t_ns - history.origin_ns()),
                               ToSeconds(loop.t_ns - history.origin_ns())});
  }
  for (MapPoint& point : scene.map) {
    point.p_world = (fit.motion * Vec3(point.p_world.cast<double>())).cast<float>();
  }
  return scene;
}

}  // namespace

std::string FormatRunReport(const std::string& title, const RunSummary& summary,
                            const RunHistory& history, const ResultFolder& results,
                            const Subject& subject, const std::string& sections) {
  Report report{.title = title,
                .tables = {OverviewTable(summary, subject.sequence.IsSimulated()),
                           EventTable(summary, history)},
                .history = &history,
                .sections = sections};
  report.scenes.push_back(SceneOfRun(summary, history, results, subject.sequence));
  if (history.observations()) {
    report.tables.push_back(history.observations()->VerdictTable());
    report.peak_frames = ReadPeakFrames(subject, summary, history, report.scenes.front(),
                                        results.ObservationsPath());
  }
  return FormatPage(report);
}

}  // namespace haltere
