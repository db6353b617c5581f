#pragma once

#include <string>
#include <vector>

namespace haltere {

enum class CellStyle { kPlain, kBest, kFailure };

struct Cell {
  std::string text;
  CellStyle style = CellStyle::kPlain;
  std::string link;  ///< A relative URL, which only HTML shows.
};

/// All of its strings are plain text; each format escapes them in its own way.
struct Table {
  std::string caption;
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;  ///< Each as long as the header.
};

/// For a terminal. A star marks the best.
std::string FormatText(const Table& table);
std::string FormatMarkdown(const Table& table);
/// A `table` environment that needs no package.
std::string FormatLatex(const Table& table);
std::string FormatHtml(const Table& table);
std::string FormatCsv(const Table& table);

}  // namespace haltere
