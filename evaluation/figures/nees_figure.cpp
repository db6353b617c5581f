#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/evaluation/figures/result_figures.h"
#include "haltere/evaluation/statistics/distributions.h"

namespace haltere {
namespace {

/// One per seed that succeeded. Later starts repeat a seed's noise, so they are left out.
std::vector<const NeesHistory*> IndependentHistories(const VariantRuns& variant) {
  std::vector<const NeesHistory*> histories;
  for (const JobResult* run : variant.runs) {
    if (run->label.seed && run->label.start_s == variant.runs.front()->label.start_s &&
        run->Succeeded() && !run->curves.nees.empty())
      histories.push_back(&run->curves.nees);
  }
  return histories;
}

/// At the times that all of them have, since the bounds depend on their number.
NeesHistory AverageOfHistories(const std::vector<const NeesHistory*>& histories) {
  NeesHistory average;
  for (const auto& [time_s, unused] : *histories.front()) {
    const double t_s = time_s;
    if (!std::ranges::all_of(histories, [&](const NeesHistory* it) { return it->contains(t_s); }))
      continue;
    for (const NeesHistory* history : histories) {
      for (std::size_t part = 0; part < kStateParts.size(); ++part)
        average[t_s][part] += history->at(t_s)[part] / static_cast<double>(histories.size());
    }
  }
  return average;
}

struct NeesCurve {
  Pen pen;
  NeesHistory average;
};

void AddNeesPanel(const std::vector<NeesCurve>& curves, std::size_t part, const Vec2& bounds,
                  Chart& chart) {
  constexpr double kLeastShown = 0.1;
  constexpr double kHeadroom = 3;  // For the title.
  double end_s = 0;
  double least = bounds[0] / 2;
  double most = bounds[1];
  for (const NeesCurve& curve : curves) {
    for (const auto& [t_s, parts] : curve.average) {
      end_s = std::max(end_s, t_s);
      least = std::min(least, std::max(parts[part], kLeastShown));
      most = std::max(most, parts[part]);
    }
  }
  const Axis time = LinearAxis(part + 1 == kStateParts.size() ? "Time [s]" : "", 0, end_s);
  chart.AddPanel(time, LogarithmicAxis("NEES", {least, kHeadroom * most}), 56);
  chart.AddBox({time.low, bounds[0]}, {time.high, bounds[1]}, {0x909090, 0.4}, 0xE8E8E8);
  chart.AddLine({{time.low, 3}, {time.high, 3}}, {0x606060, 0.5, 2});
  chart.AddTitle(kStateParts.at(part));
  for (const NeesCurve& curve : curves) {
    std::vector<PlotPoint> points;
    for (const auto& [t_s, parts] : curve.average) points.push_back({t_s, parts[part]});
    chart.AddLine(points, curve.pen);
  }
}

}  // namespace

std::optional<ResultFigure> AverageNees(const Variants& variants) {
  std::size_t seeds = 0;
  for (const VariantRuns& variant : variants)
    seeds = std::max(seeds, IndependentHistories(variant).size());
  if (seeds < 2) return std::nullopt;
  std::vector<LegendEntry> legend;
  std::vector<NeesCurve> curves;
  std::vector<std::string> left_out;
  for (const VariantRuns& variant : variants) {
    const std::vector<const NeesHistory*> histories = IndependentHistories(variant);
    if (histories.size() == seeds) {
      legend.push_back(variant.legend);
      curves.push_back({variant.legend.style.pen, AverageOfHistories(histories)});
    } else if (!histories.empty()) {
      left_out.push_back(variant.legend.name);
    }
  }
  const auto freedom = static_cast<int>(3 * seeds);
  const Vec2 bounds =
      Vec2(ChiSquareQuantile(0.025, freedom), ChiSquareQuantile(0.975, freedom)) * 3 / freedom;
  Chart chart;
  chart.AddLegend(legend, LegendKey::kLine);
  for (std::size_t part = 0; part < kStateParts.size(); ++part)
    AddNeesPanel(curves, part, bounds, chart);
  std::string caption = fmt::format(
      "The NEES, averaged over {} seeds. With an honest covariance it is 3, and 95% of the time "
      "within the chi-square bounds of the grey band, {:.2f} to {:.2f}.",
      seeds, bounds[0], bounds[1]);
  if (!left_out.empty())
    caption +=
        fmt::format(" Left out, since fewer seeds succeeded: {}.", fmt::join(left_out, ", "));
  return ResultFigure{"nees", {}, caption, chart.drawing()};
}

}  // namespace haltere
