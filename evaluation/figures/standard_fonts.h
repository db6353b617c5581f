#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace haltere {

/// A letter of Helvetica in PDF's WinAnsiEncoding, or of the font Symbol.
struct Glyph {
  unsigned char code = 0;
  bool is_symbol = false;
};

/// A letter that neither font has is spelled as its code point.
std::vector<Glyph> GlyphsOf(std::string_view text);

/// Of a TextLabel. Exact for ASCII.
double TextWidthPt(std::string_view text);

/// With its middle left out if it is too wide, since a grid's names differ at their ends.
std::string Shortened(const std::string& text, double width_pt);

}  // namespace haltere
