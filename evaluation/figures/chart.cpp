#include "haltere/evaluation/figures/chart.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "haltere/evaluation/figures/standard_fonts.h"

namespace haltere {
namespace {

constexpr double kLinePt = 10;
constexpr double kHalfLetterPt = 2.8;  // From the baseline to the middle of a digit.
constexpr Pen kGridPen{0xE0E0E0, 0.4};

Shape Rectangle(PlotPoint a, PlotPoint b, const Pen& pen, std::uint32_t fill_rgb) {
  return {{a, {b.x, a.y}, b, {a.x, b.y}}, pen, fill_rgb};
}

Shape Marker(PlotPoint centre, const SeriesStyle& style, double radius_pt) {
  // Corners, and the first one's turn: a disc, a square, a triangle, a diamond, a triangle down.
  constexpr std::array<std::pair<int, double>, 5> kPolygons = {
      {{12, 0}, {4, 0.125}, {3, 0}, {4, 0}, {3, 0.5}}};
  const auto [corners, first_turn] = kPolygons.at(style.marker % kPolygons.size());
  const double reach_pt = radius_pt * (0.9 + 1.2 / corners);
  Shape shape{.pen = {style.pen.rgb}, .fill_rgb = style.pen.dash_pt > 0 ? 0xFFFFFF : style.pen.rgb};
  for (int i = 0; i < corners; ++i) {
    const double angle = 2 * std::numbers::pi * (first_turn + static_cast<double>(i) / corners);
    shape.points.push_back(
        {centre.x + reach_pt * std::sin(angle), centre.y - reach_pt * std::cos(angle)});
  }
  return shape;
}

}  // namespace

SeriesStyle SeriesStyle::At(std::size_t index) {
  // Okabe and Ito's, which stay apart under colour blindness.
  constexpr std::array<std::uint32_t, 6> kColours = {0x0072B2, 0xD55E00, 0x009E73,
                                                     0xCC79A7, 0xE69F00, 0x56B4E9};
  constexpr std::array kDashesPt = {0.0, 3.0, 1.0, 6.0};
  return {{kColours.at(index % kColours.size()), 0.8,
           kDashesPt.at(index / kColours.size() % kDashesPt.size())},
          static_cast<int>(index)};
}

std::uint32_t SeriesStyle::Tint() const {
  return pen.dash_pt > 0 ? 0xFFFFFF : 0xC0C0C0 + (pen.rgb >> 2U & 0x3F3F3FU);
}

void Chart::AddLegend(const std::vector<LegendEntry>& entries, LegendKey key) {
  constexpr double kStartPt = 4;
  const double key_pt = key == LegendKey::kLine || key == LegendKey::kLineAndMarker ? 14 : 7;
  double x = Drawing::kWidthPt;
  for (const auto& [name, style] : entries) {
    const std::string text = Shortened(name, kRightPt - kStartPt - key_pt);
    const double width_pt = key_pt + 3 + TextWidthPt(text);
    if (x + width_pt > Drawing::kWidthPt - kStartPt) {
      x = kStartPt;
      drawing_.height_pt += kLinePt;
    }
    const double y = drawing_.height_pt - kLinePt / 2;
    std::vector<Shape>& shapes = drawing_.shapes;
    if (key == LegendKey::kBox) {
      shapes.push_back(Rectangle({x, y - 3}, {x + key_pt, y + 3}, {style.pen.rgb}, style.Tint()));
    } else {
      if (key != LegendKey::kMarker) shapes.push_back({{{x, y}, {x + key_pt, y}}, style.pen});
      if (key != LegendKey::kLine) shapes.push_back(Marker({x + key_pt / 2, y}, style, 2));
    }
    drawing_.labels.push_back({{x + key_pt + 3, y + kHalfLetterPt}, text, TextAnchor::kStart});
    x += width_pt + 8;
  }
}

void Chart::AddPanel(const Axis& x, const Axis& y, double height_pt) {
  x_ = x;
  y_ = y;
  top_left_ = {kLeftPt, drawing_.height_pt + 4};
  for (const Axis::Tick& tick : y.ticks)
    top_left_.x = std::max(top_left_.x, TextWidthPt(tick.text) + (y.title.empty() ? 5 : 14));
  bottom_right_ = {kRightPt, top_left_.y + height_pt};
  for (const Axis::Tick& tick : x.ticks)
    AddLine({{tick.value, y.low}, {tick.value, y.high}}, kGridPen);
  for (const Axis::Tick& tick : y.ticks) {
    if (y.has_grid) AddLine({{x.low, tick.value}, {x.high, tick.value}}, kGridPen);
  }
  AddLine({{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}, {x.low, y.low}}, {});
  drawing_.height_pt = bottom_right_.y + 2;
  AddAxisLabels();
}

void Chart::AddAxisLabels() {
  std::vector<TextLabel>& labels = drawing_.labels;
  for (const auto& [value, text] : y_.ticks) {
    labels.push_back(
        {{top_left_.x - 3, OnPage({0, value}).y + kHalfLetterPt}, text, TextAnchor::kEnd});
  }
  if (!y_.title.empty())
    labels.push_back(
        {{8, (top_left_.y + bottom_right_.y) / 2}, y_.title, TextAnchor::kMiddle, true});
  if (x_.title.empty()) return;
  double free_from_pt = 0;
  for (const auto& [value, text] : x_.ticks) {
    const double middle_pt = OnPage({value, 0}).x;
    const double half_pt = TextWidthPt(text) / 2;
    if (middle_pt - half_pt < free_from_pt || middle_pt + half_pt > Drawing::kWidthPt) continue;
    labels.push_back({{middle_pt, bottom_right_.y + kLinePt}, text});
    free_from_pt = middle_pt + half_pt + 3;
  }
  labels.push_back({{(top_left_.x + kRightPt) / 2, bottom_right_.y + 2 * kLinePt}, x_.title});
  drawing_.height_pt = std::ceil(bottom_right_.y + 2 * kLinePt + 4);
}

PlotPoint Chart::OnPage(PlotPoint point) const {
  return {std::lerp(top_left_.x, bottom_right_.x, x_.ShareAt(point.x)),
          std::lerp(bottom_right_.y, top_left_.y, y_.ShareAt(point.y))};
}

void Chart::AddLine(std::vector<PlotPoint> points, const Pen& pen) {
  for (PlotPoint& point : points) point = OnPage(point);
  if (points.size() > 1) drawing_.shapes.push_back({std::move(points), pen});
}

void Chart::AddBox(PlotPoint corner, PlotPoint opposite, const Pen& pen, std::uint32_t fill_rgb) {
  drawing_.shapes.push_back(Rectangle(OnPage(corner), OnPage(opposite), pen, fill_rgb));
}

void Chart::AddMarker(PlotPoint point, const SeriesStyle& style, double radius_pt) {
  drawing_.shapes.push_back(Marker(OnPage(point), style, radius_pt));
}

void Chart::AddTitle(const std::string& text) {
  drawing_.labels.push_back({{top_left_.x + 3, top_left_.y + 9}, text, TextAnchor::kStart});
}

}  // namespace haltere
