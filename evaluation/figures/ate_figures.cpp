#include <algorithm>

#include <fmt/format.h>

#include "haltere/evaluation/figures/result_figures.h"

namespace haltere {
namespace {

constexpr const char* kBoxesCaption =
    "ATE of each run, with the quartiles, the median and the range. A number in brackets counts "
    "the runs without a score, which are not drawn.";

std::vector<double> AllErrors(const Variants& variants) {
  std::vector<double> all;
  for (const VariantRuns& variant : variants)
    std::ranges::copy(variant.Values(kAte.column), std::back_inserter(all));
  return all;
}

/// `row` and `half_height` are in the units of a NameAxis.
void AddBoxOfErrors(const VariantRuns& variant, double row, double half_height, Chart& chart) {
  std::vector<double> errors = variant.Values(kAte.column);
  if (errors.empty()) return;
  std::ranges::sort(errors);
  const SeriesStyle& style = variant.legend.style;
  const double median = QuantileOfSorted(errors, 0.5);
  chart.AddLine({{errors.front(), row}, {errors.back(), row}}, {style.pen.rgb});
  chart.AddBox({QuantileOfSorted(errors, 0.25), row - half_height},
               {QuantileOfSorted(errors, 0.75), row + half_height}, {style.pen.rgb}, style.Tint());
  chart.AddLine({{median, row - half_height}, {median, row + half_height}}, {style.pen.rgb, 1.2});
  for (const double error : errors) chart.AddMarker({error, row}, {{style.pen.rgb}}, 0.6);
}

std::string NameWithUnscored(const VariantRuns& variant) {
  const std::size_t unscored = variant.runs.size() - variant.Values(kAte.column).size();
  return variant.legend.name + (unscored > 0 ? fmt::format(" [{}]", unscored) : "");
}

}  // namespace

std::optional<ResultFigure> AteBoxes(const Variants& variants) {
  constexpr double kRowPt = 12;
  const std::vector<double> all = AllErrors(variants);
  if (all.empty()) return std::nullopt;
  std::vector<std::string> names;
  for (const VariantRuns& variant : variants) names.push_back(NameWithUnscored(variant));
  Chart chart;
  chart.AddPanel(MagnitudeAxis(kAte.heading, all), NameAxis(names),
                 kRowPt * static_cast<double>(names.size()));
  for (int row = 0; row < std::ssize(variants); ++row)
    AddBoxOfErrors(variants[row], row, 0.3, chart);
  return ResultFigure{"ate", {}, kBoxesCaption, chart.drawing()};
}

std::optional<ResultFigure> AteBoxesOfAll(const std::vector<std::string>& sequences,
                                          const std::vector<Variants>& by_sequence) {
  constexpr double kBoxPt = 5;
  constexpr double kTallestPt = 500;
  Variants merged = by_sequence.front();
  for (const Variants& variants : std::span(by_sequence).subspan(1)) {
    for (std::size_t i = 0; i < merged.size(); ++i)
      std::ranges::copy(variants[i].runs, std::back_inserter(merged[i].runs));
  }
  const std::vector<double> all = AllErrors(merged);
  const auto places = static_cast<double>(merged.size() + 1);
  const double height_pt = kBoxPt * places * static_cast<double>(sequences.size());
  if (all.empty() || height_pt > kTallestPt) return std::nullopt;
  std::vector<LegendEntry> legend;
  for (const VariantRuns& variant : merged)
    legend.push_back({NameWithUnscored(variant), variant.legend.style});
  Chart chart;
  chart.AddLegend(legend, LegendKey::kBox);
  const Axis errors = MagnitudeAxis(kAte.heading, all);
  chart.AddPanel(errors, NameAxis(sequences), height_pt);
  for (int row = 0; row < std::ssize(sequences); ++row) {
    const double top = row - 0.5;
    if (row > 0) chart.AddLine({{errors.low, top}, {errors.high, top}}, {0xA0A0A0, 0.4});
    for (int i = 0; i < std::ssize(merged); ++i)
      AddBoxOfErrors(by_sequence[row][i], top + (i + 1) / places, 0.38 / places, chart);
  }
  return ResultFigure{"ate", {}, kBoxesCaption, chart.drawing()};
}

std::optional<ResultFigure> ShareUnderError(const Variants& variants) {
  const std::vector<double> all = AllErrors(variants);
  if (all.empty()) return std::nullopt;
  std::vector<LegendEntry> legend;
  for (const VariantRuns& variant : variants) legend.push_back(variant.legend);
  Chart chart;
  chart.AddLegend(legend, LegendKey::kLine);
  const Axis limits = MagnitudeAxis(kAte.heading, all);
  chart.AddPanel(limits, LinearAxis("Runs with at most this error [%]", 0, 104), 130);
  for (const VariantRuns& variant : variants) {
    std::vector<double> errors = variant.Values(kAte.column);
    std::ranges::sort(errors);
    // A sound run on a sequence without ground truth is neither under an error nor over it.
    const auto failed = std::ranges::count(variant.runs, false, &JobResult::Succeeded);
    std::vector<PlotPoint> steps = {{limits.low, 0}};
    for (const double error : errors) {
      const double percent = steps.back().y;
      steps.push_back({error, percent});
      steps.push_back({error, percent + 100 / static_cast<double>(std::ssize(errors) + failed)});
    }
    steps.push_back({limits.high, steps.back().y});
    chart.AddLine(steps, variant.legend.style.pen);
  }
  return ResultFigure{"share_under_error",
                      {},
                      "The share of all runs whose ATE is at most a given one. A run that failed, "
                      "is partial or is missing is under none.",
                      chart.drawing()};
}

}  // namespace haltere
