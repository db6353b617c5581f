#include <algorithm>
#include <numeric>

#include "haltere/evaluation/figures/result_figures.h"

namespace haltere {
namespace {

constexpr const char* kTimeTitle = "CPU time per frame [ms]";
constexpr std::array kStageNames = {"decode and track", "estimate", "smooth", "read and write"};
using StageMeans = std::array<double, kStageNames.size()>;

/// Over the runs that succeeded. Empty for another system, whose time is not known.
std::optional<StageMeans> MeanStageTimesMs(const VariantRuns& variant) {
  const auto runs = static_cast<double>(variant.Values("back_end_ms").size());
  if (runs == 0) return std::nullopt;
  const auto mean_of = [&](const char* column) {
    const std::vector<double> values = variant.Values(column);
    return std::accumulate(values.begin(), values.end(), 0.0) / runs;
  };
  return StageMeans{mean_of("front_end_ms"), mean_of("back_end_ms") - mean_of("smooth_ms"),
                    mean_of("smooth_ms"), mean_of("files_ms")};
}

double TotalMs(const StageMeans& stages) {
  return std::accumulate(stages.begin(), stages.end(), 0.0);
}

}  // namespace

std::optional<ResultFigure> AccuracyAgainstTime(const Variants& variants) {
  std::vector<LegendEntry> legend;
  std::vector<double> times_ms;
  std::vector<double> errors_m;
  for (const VariantRuns& variant : variants) {
    const std::optional<StageMeans> stages = MeanStageTimesMs(variant);
    const std::optional<SampleSummary> errors = Summarize(variant.Values(kAte.column));
    if (!stages || !errors) continue;
    legend.push_back(variant.legend);
    const auto failed = std::ranges::count(variant.runs, false, &JobResult::Succeeded);
    if (failed > 0) legend.back().name += " [" + std::to_string(failed) + ']';
    times_ms.push_back(TotalMs(*stages));
    errors_m.push_back(errors->mean);
  }
  if (legend.empty()) return std::nullopt;
  Chart chart;
  chart.AddLegend(legend, LegendKey::kMarker);
  chart.AddPanel(MagnitudeAxis(kTimeTitle, times_ms), MagnitudeAxis("Mean ATE [m]", errors_m), 130);
  for (std::size_t i = 0; i < legend.size(); ++i)
    chart.AddMarker({times_ms[i], errors_m[i]}, legend[i].style, 2.5);
  return ResultFigure{"accuracy_against_time",
                      {},
                      "Mean ATE against the CPU time of all stages. A number in brackets counts "
                      "the runs that did not succeed, which are left out.",
                      chart.drawing()};
}

std::optional<ResultFigure> TimeByStage(const Variants& variants) {
  constexpr double kBarPt = 12;
  constexpr double kShortestStageMs = 1e-6;
  std::vector<std::string> names;
  std::vector<StageMeans> bars;
  double longest_ms = 0;
  for (const VariantRuns& variant : variants) {
    const std::optional<StageMeans> stages = MeanStageTimesMs(variant);
    if (!stages) continue;
    names.push_back(variant.legend.name);
    bars.push_back(*stages);
    longest_ms = std::max(longest_ms, TotalMs(*stages));
  }
  if (bars.empty()) return std::nullopt;
  std::vector<LegendEntry> legend;
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    if (std::ranges::any_of(bars, [&](const StageMeans& it) { return it[i] > kShortestStageMs; }))
      legend.push_back({kStageNames[i], SeriesStyle::At(i)});
  }
  Chart chart;
  chart.AddLegend(legend, LegendKey::kBox);
  chart.AddPanel(MagnitudeAxis(kTimeTitle, {0, longest_ms}), NameAxis(names),
                 kBarPt * static_cast<double>(bars.size()));
  for (int row = 0; row < std::ssize(bars); ++row) {
    double start_ms = 0;
    for (std::size_t i = 0; i < kStageNames.size(); start_ms += bars[row][i++]) {
      if (bars[row][i] <= kShortestStageMs) continue;
      const SeriesStyle style = SeriesStyle::At(i);
      chart.AddBox({start_ms, row - 0.3}, {start_ms + bars[row][i], row + 0.3}, {style.pen.rgb},
                   style.Tint());
    }
  }
  return ResultFigure{"time_by_stage",
                      {},
                      "Mean CPU time of each stage, over the runs that succeeded.",
                      chart.drawing()};
}

}  // namespace haltere
