#include "haltere/evaluation/figures/standard_fonts.h"

#include <array>

#include <fmt/format.h>

#include "haltere/evaluation/figures/drawing.h"
#include "haltere/evaluation/tables/utf8.h"

namespace haltere {
namespace {

// In thousandths of the font's size, from the blank to the tilde.
constexpr std::array<int, 95> kHelveticaWidths = {
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333,  278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667,  611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278,  556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500,  500, 334, 260, 334, 584};

constexpr std::u32string_view kSymbolLetters =
    U"αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ−≤≥≠≈∞";
constexpr std::string_view kSymbolCodes =
    "abgdezhqiklmnxoprVstufcywABGDEZHQIKLMNXOPRSTUFCYW-\xA3\xB3\xB9\xBB\xA5";
static_assert(kSymbolLetters.size() == kSymbolCodes.size());

constexpr std::u32string_view kPunctuationLetters = U"–—‘’“”…";
constexpr std::string_view kPunctuationCodes = "\x96\x97\x91\x92\x93\x94\x85";

}  // namespace

std::vector<Glyph> GlyphsOf(std::string_view text) {
  std::vector<Glyph> glyphs;
  const auto add = [&](auto code, bool is_symbol) {
    glyphs.push_back({static_cast<unsigned char>(code), is_symbol});
  };
  for (const char32_t letter : DecodeUtf8(text)) {
    if ((letter >= ' ' && letter <= '~') || (letter >= 0xA0 && letter <= 0xFF)) {
      add(letter, false);
    } else if (const auto sign = kSymbolLetters.find(letter); sign < kSymbolLetters.size()) {
      add(kSymbolCodes[sign], true);
    } else if (const auto mark = kPunctuationLetters.find(letter);
               mark < kPunctuationCodes.size()) {
      add(kPunctuationCodes[mark], false);
    } else {
      for (const char code : fmt::format("[U+{:04X}]", std::uint32_t{letter})) add(code, false);
    }
  }
  return glyphs;
}

double TextWidthPt(std::string_view text) {
  constexpr int kOtherWidth = 650;
  double width = 0;
  for (const auto [code, is_symbol] : GlyphsOf(text))
    width += is_symbol || code > '~' ? kOtherWidth : kHelveticaWidths.at(code - ' ');
  return width * TextLabel::kSizePt / 1000;
}

std::string Shortened(const std::string& text, double width_pt) {
  if (TextWidthPt(text) <= width_pt) return text;
  std::vector<std::string> letters;
  for (std::string_view rest = text; !rest.empty();) letters.emplace_back(TakeLetter(rest).second);
  std::string head;
  std::string tail;
  for (std::size_t i = 0; 2 * i + 1 < letters.size(); ++i) {
    const std::string& last = letters[letters.size() - 1 - i];
    if (TextWidthPt(fmt::format("{}{}...{}{}", head, letters[i], last, tail)) > width_pt) break;
    head += letters[i];
    tail.insert(0, last);
  }
  return head + "..." + tail;
}

}  // namespace haltere
