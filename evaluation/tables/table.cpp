#include "haltere/evaluation/tables/table.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/evaluation/tables/escaping.h"
#include "haltere/evaluation/tables/utf8.h"

namespace haltere {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

/// The header and then each row, cell by cell in one format.
TextRows FormatCells(const Table& table, std::string (*format_cell)(const Cell&)) {
  TextRows rows(1);
  for (const std::string& name : table.header) rows.back().push_back(format_cell({name}));
  for (const std::vector<Cell>& cells : table.rows) {
    rows.emplace_back();
    for (const Cell& cell : cells) rows.back().push_back(format_cell(cell));
  }
  return rows;
}

TextRows InColumns(TextRows rows) {
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    std::size_t width = 0;
    for (const auto& row : rows) width = std::max(width, DecodeUtf8(row[column]).size());
    for (auto& row : rows) row[column].append(width - DecodeUtf8(row[column]).size(), ' ');
  }
  return rows;
}

std::string TerminalCell(const Cell& cell) {
  return cell.style == CellStyle::kBest ? cell.text + '*' : cell.text;
}

std::string MarkdownCell(const Cell& cell) {
  const std::string text = EscapeMarkdown(cell.text);
  return cell.style == CellStyle::kBest ? "**" + text + "**" : text;
}

std::string HtmlCell(const Cell& cell) {
  std::string text = EscapeHtml(cell.text);
  if (!cell.link.empty()) text = fmt::format(R"(<a href="{}">{}</a>)", EscapeHtml(cell.link), text);
  if (cell.style == CellStyle::kBest) return "<b>" + text + "</b>";
  if (cell.style == CellStyle::kFailure) return R"(<span class="failure">)" + text + "</span>";
  return text;
}

}  // namespace

std::string FormatText(const Table& table) {
  std::string text = table.caption + '\n';
  for (const auto& row : InColumns(FormatCells(table, TerminalCell))) {
    const std::string line = fmt::format("{}", fmt::join(row, "  "));
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  for (const std::string& note : table.notes) text += note + '\n';
  return text;
}

std::string FormatMarkdown(const Table& table) {
  TextRows rows = InColumns(FormatCells(table, MarkdownCell));
  std::vector<std::string> rule;
  for (const std::string& name : rows.front()) rule.emplace_back(DecodeUtf8(name).size(), '-');
  rows.insert(rows.begin() + 1, rule);
  std::string text = EscapeMarkdown(table.caption) + "\n\n";
  for (const auto& row : rows) text += fmt::format("| {} |\n", fmt::join(row, " | "));
  if (!table.notes.empty()) text += '\n';
  for (const std::string& note : table.notes) text += EscapeMarkdown(note) + '\n';
  return text;
}

std::string FormatHtml(const Table& table) {
  const TextRows rows = FormatCells(table, HtmlCell);
  std::string text = R"(<div class="table"><p>)" + EscapeHtml(table.caption) + "</p><table>\n";
  for (const auto& row : rows) {
    text += &row == &rows.front()
                ? fmt::format("<tr><th>{}</th></tr>\n", fmt::join(row, "</th><th>"))
                : fmt::format("<tr><td>{}</td></tr>\n", fmt::join(row, "</td><td>"));
  }
  text += "</table>";
  for (const std::string& note : table.notes) text += "<small>" + EscapeHtml(note) + "</small>";
  return text + "</div>\n";
}

std::string FormatCsv(const Table& table) {
  std::string text;
  for (const auto& row : FormatCells(table, [](const Cell& cell) {
         return cell.is_number ? cell.text : EscapeCsv(cell.text);
       })) {
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

}  // namespace haltere
