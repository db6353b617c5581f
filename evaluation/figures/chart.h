#pragma once

#include "haltere/evaluation/figures/axis.h"
#include "haltere/evaluation/figures/drawing.h"

namespace haltere {

/// How one variant looks, in every figure alike.
struct SeriesStyle {
  Pen pen;
  int marker = 0;

  static SeriesStyle At(std::size_t index);
  /// Paler, to fill with.
  std::uint32_t Tint() const;
};

struct LegendEntry {
  std::string name;
  SeriesStyle style;
};

enum class LegendKey { kLine, kMarker, kLineAndMarker, kBox };

/// Lays out a legend and panels from top to bottom. Points are in the last panel's units.
class Chart {
 public:
  /// Of a panel whose vertical axis has numbers.
  static constexpr double kLeftPt = 40;
  static constexpr double kRightPt = Drawing::kWidthPt - 8;

  void AddLegend(const std::vector<LegendEntry>& entries, LegendKey key);
  /// The horizontal axis has no numbers unless it has a title, so that panels can share one.
  void AddPanel(const Axis& x, const Axis& y, double height_pt);

  void AddLine(std::vector<PlotPoint> points, const Pen& pen);
  void AddBox(PlotPoint corner, PlotPoint opposite, const Pen& pen, std::uint32_t fill_rgb);
  void AddMarker(PlotPoint point, const SeriesStyle& style, double radius_pt);
  /// In the panel's top left corner.
  void AddTitle(const std::string& text);

  const Drawing& drawing() const { return drawing_; }

 private:
  PlotPoint OnPage(PlotPoint point) const;
  void AddAxisLabels();

  Drawing drawing_{.height_pt = 2};
  Axis x_;
  Axis y_;
  PlotPoint top_left_;
  PlotPoint bottom_right_;
};

}  // namespace haltere
