#include <fmt/format.h>

#include "haltere/evaluation/figures/drawing.h"
#include "haltere/evaluation/figures/standard_fonts.h"

namespace haltere {
namespace {

std::string PdfColour(std::uint32_t rgb) {
  return fmt::format("{:.3f} {:.3f} {:.3f}", (rgb >> 16U) / 255.0, (rgb >> 8U & 0xFFU) / 255.0,
                     (rgb & 0xFFU) / 255.0);
}

std::string PdfPath(const Shape& shape) {
  const Pen& pen = shape.pen;
  std::string text = fmt::format("{} RG {} w [{}] 0 d\n", PdfColour(pen.rgb), pen.width_pt,
                                 pen.dash_pt > 0 ? fmt::format("{} 1.5", pen.dash_pt) : "");
  if (shape.fill_rgb) text += PdfColour(*shape.fill_rgb) + " rg\n";
  for (const PlotPoint& point : shape.points) {
    text += fmt::format("{:.2f} {:.2f} {}\n", point.x, point.y,
                        &point == shape.points.data() ? 'm' : 'l');
  }
  return text + (shape.fill_rgb ? "b\n" : "S\n");
}

// The page is flipped so that y runs down, and the text's matrix flips the letters back.
std::string PdfText(const TextLabel& label) {
  const double before_pt = TextWidthPt(label.text) * static_cast<int>(label.anchor) / 2;
  std::string text =
      fmt::format("BT {} {:.2f} {:.2f} Tm {:.2f} 0 Td", label.upward ? "0 -1 -1 0" : "1 0 0 -1",
                  label.at.x, label.at.y, -before_pt);
  std::optional<bool> in_symbol;
  for (const auto [code, is_symbol] : GlyphsOf(label.text)) {
    if (is_symbol != in_symbol) {
      text += fmt::format("{} /{} {} Tf (", in_symbol ? ") Tj" : "", is_symbol ? 'S' : 'H',
                          TextLabel::kSizePt);
    }
    in_symbol = is_symbol;
    const bool is_plain = code <= '~' && code != '(' && code != ')' && code != '\\';
    text += is_plain ? std::string(1, static_cast<char>(code)) : fmt::format("\\{:03o}", code);
  }
  return text + (in_symbol ? ") Tj ET\n" : " ET\n");
}

/// The first object is the catalogue.
std::string PdfFile(const std::vector<std::string>& objects) {
  std::string file = "%PDF-1.4\n";
  std::string index = fmt::format("xref\n0 {}\n0000000000 65535 f \n", objects.size() + 1);
  for (std::size_t i = 0; i < objects.size(); ++i) {
    index += fmt::format("{:010} 00000 n \n", file.size());
    file += fmt::format("{} 0 obj\n{}\nendobj\n", i + 1, objects[i]);
  }
  return fmt::format("{}{}trailer\n<< /Size {} /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", file, index,
                     objects.size() + 1, file.size());
}

}  // namespace

std::string FormatPdf(const Drawing& drawing) {
  std::string content = fmt::format("1 0 0 -1 0 {:.0f} cm 1 j\n", drawing.height_pt);
  for (const Shape& shape : drawing.shapes) content += PdfPath(shape);
  content += "0 g\n";
  for (const TextLabel& label : drawing.labels) content += PdfText(label);
  const std::string fonts =
      "/H << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >> "
      "/S << /Type /Font /Subtype /Type1 /BaseFont /Symbol >>";
  return PdfFile({"<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
                  fmt::format("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {} {:.0f}] /Contents 4 "
                              "0 R /Resources << /Font << {} >> >> >>",
                              Drawing::kWidthPt, drawing.height_pt, fonts),
                  fmt::format("<< /Length {} >>\nstream\n{}\nendstream", content.size(), content)});
}

}  // namespace haltere
