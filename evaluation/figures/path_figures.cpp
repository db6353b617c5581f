#include <algorithm>

#include "haltere/evaluation/figures/fix_figure.h"
#include "haltere/evaluation/figures/result_figures.h"

namespace haltere {
namespace {

std::vector<PlotPoint> PointsOf(const std::vector<Vec2>& path) {
  std::vector<PlotPoint> points;
  points.reserve(path.size());
  for (const Vec2& point : path) points.push_back({point.x(), point.y()});
  return points;
}

/// With one scale for both axes.
void AddMapPanel(const Eigen::AlignedBox2d& bounds, Chart& chart, const char* x_title = "x [m]",
                 const char* y_title = "y [m]") {
  constexpr double kWidthPt = Chart::kRightPt - Chart::kLeftPt;
  constexpr double kLowestPt = 70;
  const Vec2 size_m = 1.08 * bounds.sizes().cwiseMax(1e-3);
  const double height_pt = std::clamp(kWidthPt * size_m.y() / size_m.x(), kLowestPt, kWidthPt);
  const Vec2 size_pt(kWidthPt, height_pt);
  const Vec2 half_m = size_pt * size_m.cwiseQuotient(size_pt).maxCoeff() / 2;
  const Vec2 low = bounds.center() - half_m;
  const Vec2 high = bounds.center() + half_m;
  chart.AddPanel(LinearAxis(x_title, low.x(), high.x()), LinearAxis(y_title, low.y(), high.y()),
                 height_pt);
}

/// Against the length, over the runs that succeeded.
std::vector<PlotPoint> MeanSegmentErrors(const VariantRuns& variant, double SegmentErrors::*error) {
  std::map<double, std::vector<double>> by_length_m;
  for (const JobResult* run : variant.runs) {
    if (!run->Succeeded()) continue;
    for (const auto& [length_m, errors] : run->curves.by_length_m)
      by_length_m[length_m].push_back(errors.*error);
  }
  std::vector<PlotPoint> means;
  means.reserve(by_length_m.size());
  for (const auto& [length_m, errors] : by_length_m)
    means.push_back({length_m, Summarize(errors).value().mean});
  return means;
}

void AddSegmentPanel(const Variants& variants, double SegmentErrors::*error, const char* x_title,
                     const char* y_title, Chart& chart) {
  std::vector<double> lengths_m = {0};
  std::vector<double> errors;
  for (const VariantRuns& variant : variants) {
    for (const auto [length_m, mean] : MeanSegmentErrors(variant, error)) {
      lengths_m.push_back(length_m);
      errors.push_back(mean);
    }
  }
  chart.AddPanel(MagnitudeAxis(x_title, lengths_m), MagnitudeAxis(y_title, errors), 80);
  for (const VariantRuns& variant : variants) {
    const std::vector<PlotPoint> means = MeanSegmentErrors(variant, error);
    chart.AddLine(means, variant.legend.style.pen);
    for (const PlotPoint& mean : means) chart.AddMarker(mean, variant.legend.style, 1.6);
  }
}

}  // namespace

Drawing FixDrawing(const std::vector<Vec2>& path, const std::vector<Vec2>& used,
                   const std::vector<Vec2>& rejected) {
  constexpr std::size_t kMostPoints = 1500;
  const std::vector<LegendEntry> legend = {{"estimate", {{0x000000, 0.5}}},
                                           {"fix", SeriesStyle::At(0)},
                                           {"rejected fix", {{0xd62728, 0.5}, 1}}};
  const std::array lists = {&path, &used, &rejected};
  Eigen::AlignedBox2d bounds;
  for (const std::vector<Vec2>* list : lists) {
    for (const Vec2& point : *list) bounds.extend(point);
  }
  Chart chart;
  chart.AddLegend(legend, LegendKey::kMarker);
  AddMapPanel(bounds, chart, "East [m]", "North [m]");
  for (const int i : {1, 0, 2}) {
    std::vector<PlotPoint> points;
    for (std::size_t at = 0; at < lists.at(i)->size(); at += 1 + lists.at(i)->size() / kMostPoints)
      points.push_back({(*lists.at(i))[at].x(), (*lists.at(i))[at].y()});
    if (i == 0 && !points.empty()) chart.AddLine(points, legend[i].style.pen);
    for (std::size_t at = 0; i > 0 && at < points.size(); ++at)
      chart.AddMarker(points[at], legend[i].style, 0.8 * i);
  }
  return chart.drawing();
}

std::optional<ResultFigure> TrajectoryOverlay(const Variants& variants) {
  std::vector<LegendEntry> legend = {{"ground truth", {{0x000000, 1, 2}}}};
  const std::vector<Vec2> none;
  std::vector<const std::vector<Vec2>*> paths = {&none};
  for (const VariantRuns& variant : variants) {
    if (variant.runs.empty() || variant.runs.front()->curves.path.empty()) continue;
    const JobResult& run = *variant.runs.front();
    // One that was lost may have flown off, and would leave the others a dot.
    if (!run.Succeeded() && run.status != "partial") continue;
    legend.push_back(variant.legend);
    paths.push_back(&run.curves.path);
    if (run.curves.true_path.size() > paths.front()->size()) paths.front() = &run.curves.true_path;
  }
  if (paths.size() == 1) return std::nullopt;
  Eigen::AlignedBox2d bounds;
  for (const std::vector<Vec2>* path : paths) {
    for (const Vec2& point : *path) bounds.extend(point);
  }
  Chart chart;
  chart.AddLegend(legend, LegendKey::kLine);
  AddMapPanel(bounds, chart);
  for (std::size_t i = paths.size(); i-- > 0;)
    chart.AddLine(PointsOf(*paths[i]), legend[i].style.pen);
  return ResultFigure{"trajectories",
                      {},
                      "The first repeat from above, aligned as for the ATE, without failed runs.",
                      chart.drawing()};
}

std::optional<ResultFigure> ErrorAgainstDistance(const Variants& variants) {
  std::vector<LegendEntry> legend;
  for (const VariantRuns& variant : variants) {
    if (!MeanSegmentErrors(variant, &SegmentErrors::percent).empty())
      legend.push_back(variant.legend);
  }
  if (legend.empty()) return std::nullopt;
  Chart chart;
  chart.AddLegend(legend, LegendKey::kLineAndMarker);
  AddSegmentPanel(variants, &SegmentErrors::percent, "", "Translation [%]", chart);
  AddSegmentPanel(variants, &SegmentErrors::deg_per_m, "Length of the segment [m]",
                  "Rotation [deg/m]", chart);
  return ResultFigure{"error_over_distance",
                      {},
                      "Mean relative error over segments of the path, in the runs that succeeded.",
                      chart.drawing()};
}

}  // namespace haltere
