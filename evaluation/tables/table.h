#pragma once

#include <string>
#include <vector>

namespace haltere {

enum class CellStyle { kPlain, kBest, kFailure };

struct Cell {
  std::string text;
  CellStyle style = CellStyle::kPlain;
  std::string link;        ///< A relative URL, which only HTML shows.
  bool is_number = false;  ///< CSV then leaves a leading minus alone.
};

/// All of its strings are plain text; each format escapes them in its own way.
struct Table {
  std::string caption;
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;  ///< Each as long as the header.
  std::vector<std::string> notes;       ///< Sentences below it.
  std::string label;                    ///< For LaTeX's \ref; letters, digits and dashes.
};

/// For a terminal. A star marks the best.
std::string FormatText(const Table& table);
std::string FormatMarkdown(const Table& table);
/// Floats that need no package. A table too wide or too long for a page is continued in others,
/// which repeat its first column and its header.
std::string FormatLatex(const std::vector<Table>& tables);
std::string FormatLatex(const Table& table);
std::string FormatHtml(const Table& table);
std::string FormatCsv(const Table& table);

}  // namespace haltere
