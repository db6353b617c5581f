#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace haltere {

/// In typographic points from the top left corner, or in a plot's own units.
struct PlotPoint {
  double x = 0;
  double y = 0;
};

struct Pen {
  std::uint32_t rgb = 0;
  double width_pt = 0.5;
  double dash_pt = 0;  ///< Zero draws a solid line.
};

/// A line through some points. With a fill it is closed.
struct Shape {
  std::vector<PlotPoint> points;
  Pen pen;
  std::optional<std::uint32_t> fill_rgb;
};

enum class TextAnchor { kStart, kMiddle, kEnd };

struct TextLabel {
  static constexpr double kSizePt = 8;

  PlotPoint at;  ///< On the baseline.
  std::string text;
  TextAnchor anchor = TextAnchor::kMiddle;
  bool upward = false;
};

/// A vector image as wide as a column of a two-column paper.
struct Drawing {
  static constexpr double kWidthPt = 240;

  double height_pt = 0;
  std::vector<Shape> shapes;
  std::vector<TextLabel> labels;  ///< Over the shapes.
};

/// An element that can be a file, or stand in an HTML page.
std::string FormatSvg(const Drawing& drawing);
/// One page, in the standard fonts that every reader has. It holds no date.
std::string FormatPdf(const Drawing& drawing);

}  // namespace haltere
