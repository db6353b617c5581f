#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "haltere/evaluation/figures/drawing.h"
#include "haltere/evaluation/figures/standard_fonts.h"
#include "haltere/evaluation/tables/escaping.h"
#include "haltere/evaluation/tables/utf8.h"

namespace haltere {
namespace {

std::string SvgPath(const Shape& shape) {
  std::string text = R"(<path d=")";
  for (const PlotPoint& point : shape.points)
    text +=
        fmt::format("{}{:.2f} {:.2f}", &point == shape.points.data() ? 'M' : 'L', point.x, point.y);
  text +=
      shape.fill_rgb ? fmt::format(R"(Z" fill="#{:06x}")", *shape.fill_rgb) : R"(" fill="none")";
  text += fmt::format(R"( stroke="#{:06x}" stroke-width="{}")", shape.pen.rgb, shape.pen.width_pt);
  if (shape.pen.dash_pt > 0)
    text += fmt::format(R"( stroke-dasharray="{} 1.5")", shape.pen.dash_pt);
  return text + "/>\n";
}

// A file's name need not be UTF-8, but XML must.
std::string AsValidUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const auto [code, bytes] = TakeLetter(text);
    valid += code == U'\uFFFD' ? "\uFFFD" : bytes;
  }
  return valid;
}

// Keeps the layout where a wider font stands in for Helvetica.
std::string FixedLength(const std::string& text) {
  if (std::ranges::any_of(text, [](unsigned char byte) { return byte > '~'; })) return "";
  return fmt::format(R"( textLength="{:.1f}" lengthAdjust="spacingAndGlyphs")", TextWidthPt(text));
}

std::string SvgText(const TextLabel& label) {
  constexpr std::array kAnchors = {"start", "middle", "end"};
  return fmt::format(
      R"svg(<text transform="translate({:.2f} {:.2f}){}" text-anchor="{}"{}>{}</text>)svg"
      "\n",
      label.at.x, label.at.y, label.upward ? " rotate(-90)" : "",
      kAnchors.at(static_cast<std::size_t>(label.anchor)), FixedLength(label.text),
      EscapeHtml(AsValidUtf8(label.text)));
}

}  // namespace

std::string FormatSvg(const Drawing& drawing) {
  std::string text =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}pt" height="{1:.0f}pt" )"
                  R"(viewBox="0 0 {0} {1:.0f}" font-size="{2}" )"
                  R"(font-family="Helvetica, Arial, Liberation Sans, Nimbus Sans, sans-serif" )"
                  R"(stroke-linejoin="round" text-rendering="geometricPrecision">)"
                  "\n",
                  Drawing::kWidthPt, drawing.height_pt, TextLabel::kSizePt);
  for (const Shape& shape : drawing.shapes) text += SvgPath(shape);
  for (const TextLabel& label : drawing.labels) text += SvgText(label);
  return text + "</svg>\n";
}

}  // namespace haltere
