#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/evaluation/tables/escaping.h"
#include "haltere/evaluation/tables/table.h"
#include "haltere/evaluation/tables/utf8.h"

namespace haltere {
namespace {

// In points. The page is that of the class `article`, which is narrower than the journals'.
constexpr double kPageWidthPt = 345;
constexpr double kPaperColumnPt = 229;  // Of `article` with twocolumn.
constexpr double kWidestCellPt = 110;
constexpr double kColumnGapPt = 8;
constexpr int kLinesPerFloat = 40;

/// A little more than Computer Modern needs at 8 points.
double LatexWidthPt(const Cell& cell) {
  const auto is_in = [](char32_t code, std::u32string_view set) {
    return set.find(code) != std::u32string_view::npos;
  };
  double width_pt = 0;
  for (const char32_t code : DecodeUtf8(cell.text)) {
    if (code > U'∞') {
      width_pt += 42;  // Spelled as a code point.
    } else if (is_in(code, U" .,:;()[]fijl-")) {
      width_pt += 3.1;
    } else if (is_in(code, U"MW—")) {
      width_pt += 8.8;
    } else if (code >= 0x80 || (code >= 'A' && code <= 'Z') || is_in(code, U"mw%=+<>&#@")) {
      width_pt += 7;
    } else {
      width_pt += is_in(code, U"bdhknpquvxy") ? 4.8 : 4.25;
    }
  }
  return cell.style == CellStyle::kBest ? 1.16 * width_pt : width_pt;
}

/// Lets a long word break every few letters.
std::string BreakableLatex(std::string_view text) {
  constexpr double kLongestPiecePt = kWidestCellPt / 2;
  std::string latex;
  std::string piece;
  while (!text.empty()) {
    const auto [code, bytes] = TakeLetter(text);
    piece += bytes;
    if (code != ' ' && !text.empty() && LatexWidthPt({piece}) < kLongestPiecePt) continue;
    latex += EscapeLatex(piece) + (code == ' ' ? "" : "\\allowbreak{}");
    piece.clear();
  }
  return latex;
}

std::string LatexCell(const Cell& cell) {
  const bool wraps = LatexWidthPt(cell) > kWidestCellPt;
  std::string text = wraps ? BreakableLatex(cell.text) : EscapeLatex(cell.text);
  if (cell.style == CellStyle::kBest) text = "\\textbf{" + text + '}';
  return wraps ? fmt::format(R"(\parbox[t]{{{}pt}}{{\raggedright {}\strut}})", kWidestCellPt, text)
               : text;
}

int LinesOf(const std::vector<Cell>& row) {
  double widest_pt = 0;
  for (const Cell& cell : row) widest_pt = std::max(widest_pt, LatexWidthPt(cell));
  return widest_pt <= kWidestCellPt ? 1 : 1 + static_cast<int>(1.5 * widest_pt / kWidestCellPt);
}

/// Some columns of a table. The first row is the header.
struct TablePart {
  std::vector<std::vector<Cell>> rows;
  double width_pt = -kColumnGapPt;

  void AddColumn(const Table& table, std::size_t column) {
    rows.resize(table.rows.size() + 1);
    double widest_pt = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i].push_back(i == 0 ? Cell{table.header[column]} : table.rows[i - 1][column]);
      widest_pt = std::max(widest_pt, LatexWidthPt(rows[i].back()));
    }
    width_pt += std::min(widest_pt, kWidestCellPt) + kColumnGapPt;
  }
};

std::vector<TablePart> SplitColumns(const Table& table) {
  TablePart names;
  names.AddColumn(table, 0);
  std::vector<TablePart> parts = {names};
  for (std::size_t column = 1; column < table.header.size(); ++column) {
    TablePart wider = parts.back();
    wider.AddColumn(table, column);
    if (wider.width_pt > kPageWidthPt) parts.push_back(names);
    parts.back().AddColumn(table, column);
  }
  return parts;
}

std::vector<TablePart> SplitToFitPages(const Table& table) {
  std::vector<TablePart> parts;
  for (const TablePart& columns : SplitColumns(table)) {
    parts.push_back({{columns.rows.front()}, columns.width_pt});
    int lines = 0;
    for (std::size_t i = 1; i < columns.rows.size(); ++i) {
      if (lines >= kLinesPerFloat) {
        parts.push_back({{columns.rows.front()}, columns.width_pt});
        lines = 0;
      }
      parts.back().rows.push_back(columns.rows[i]);
      lines += LinesOf(columns.rows[i]);
    }
  }
  return parts;
}

std::string FormatFloat(const Table& table, const TablePart& part, int number) {
  const char* const kind = part.width_pt > kPaperColumnPt ? "table*" : "table";
  std::string text = fmt::format("\\begin{{{}}}\n\\centering\n\\caption{{{}{}}}\n", kind,
                                 EscapeLatex(table.caption), number > 1 ? " (continued)" : "");
  if (!table.label.empty()) {
    text += fmt::format("\\label{{tab:{}{}}}\n", table.label,
                        number > 1 ? fmt::format("-{}", number) : "");
  }
  text += fmt::format("\\smallskip\\footnotesize\\setlength{{\\tabcolsep}}{{{}pt}}\n",
                      kColumnGapPt / 2);
  text += "\\begin{tabular}{@{}" + std::string(part.rows.front().size(), 'l') + "@{}}\n\\hline\n";
  for (const std::vector<Cell>& row : part.rows) {
    for (const Cell& cell : row)
      text += LatexCell(cell) + (&cell == &row.back() ? " \\\\\n" : " & ");
    if (&row == &part.rows.front()) text += "\\hline\n";
  }
  text += "\\hline\n\\end{tabular}\n";
  if (!table.notes.empty()) {
    text += fmt::format("\\par\\smallskip {}\n",
                        EscapeLatex(fmt::format("{}", fmt::join(table.notes, " "))));
  }
  return text + fmt::format("\\end{{{}}}\n", kind);
}

}  // namespace

std::string FormatLatex(const std::vector<Table>& tables) {
  constexpr int kMostWaitingFloats = 16;  // LaTeX stops when too many wait for their place.
  std::string text;
  int floats = 0;
  for (const Table& table : tables) {
    int number = 0;
    for (const TablePart& part : SplitToFitPages(table)) {
      if (floats > 0) text += floats % kMostWaitingFloats == 0 ? "\n\\clearpage\n\n" : "\n";
      text += FormatFloat(table, part, ++number);
      ++floats;
    }
  }
  return text;
}

std::string FormatLatex(const Table& table) { return FormatLatex(std::vector{table}); }

}  // namespace haltere
