#include "haltere/datasets/tables/text_table.h"

#include <algorithm>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/stamp_columns.h"
#include "haltere/datasets/tables/unnamed_columns.h"

namespace haltere {
namespace {

// Enough for several frames of tracks.
std::vector<NumberedLine> ReadFirstLines(LineReader& reader) {
  constexpr std::size_t kBytesAhead = 1 << 17;
  std::vector<NumberedLine> lines;
  for (std::size_t bytes = 0; bytes < kBytesAhead;) {
    const std::optional<std::string_view> line = reader.Next();
    if (!line) break;
    if (Trimmed(*line).empty()) continue;
    lines.push_back({reader.line_number(), std::string(*line)});
    bytes += line->size();
  }
  return lines;
}

}  // namespace

TextTable::TextTable(const std::filesystem::path& path, TableKind kind)
    : kind_(std::move(kind)),
      lines_(path, kMaxLineLength),
      first_lines_(ReadFirstLines(lines_)),
      layout_(DetectLayout(first_lines_, kind_.columns, path)) {
  next_first_line_ = layout_.first_row;
  std::vector<Fields> rows;
  for (std::size_t i = layout_.first_row; i < first_lines_.size(); ++i) {
    if (!HoldsNoRow(first_lines_[i].text))
      SplitFields(first_lines_[i].text, layout_.separator, rows.emplace_back());
  }
  if (kind_.stamps_may_be_displaced) FindDisplacedStamps(rows, layout_);
  if (const std::string doubt = SettleWidth(rows, kind_.columns, layout_); !doubt.empty()) {
    line_number_ = first_lines_[layout_.first_row].number;
    Fail(doubt);
  }
  SettleFraction(rows, layout_);
  if (layout_.fraction) {
    time_unit_ = TimeUnit::kSeconds;
  } else {
    ChooseUnit(rows);
  }
}

void TextTable::ChooseUnit(const std::vector<Fields>& rows) {
  std::vector<std::string> stamps;
  for (const Fields& row : rows) {
    fields_ = row;
    stamps.push_back(PlainNumber(Text(0)));
  }
  if (LookRoundedBySpreadsheet(stamps)) {
    line_number_ = first_lines_[layout_.first_row].number;
    Fail(fmt::format(
        "the stamps were rounded, as by a spreadsheet, and {} no longer tells rows apart; go back "
        "to the original file, and open its stamps as text",
        Quoted(stamps.front())));
  }
  const bool by_blanks =
      layout_.separator == Separator::kBlanks || layout_.separator == Separator::kTab;
  if (by_blanks) kind_.stamps.unit = kind_.unit_between_blanks.value_or(kind_.stamps.unit);
  time_unit_ = ChooseTimeUnit(stamps, TimeUnitNamed(layout_.units[0]), kind_.stamps);
  fields_.clear();
}

std::optional<std::size_t> TextTable::AddNamedColumn(const Column& column) {
  const auto named = std::ranges::find_if(
      layout_.header, [&](const std::string& field) { return NamesColumn(field, column); });
  if (named == layout_.header.end()) return std::nullopt;
  layout_.places.push_back(named - layout_.header.begin());
  layout_.units.push_back(UnitIn(*named));
  return layout_.places.size() - 1;
}

bool TextTable::NextRow() {
  while (const std::optional<std::string_view> line = NextLine()) {
    bytes_read_ += line->size() + 1;
    if (HoldsNoRow(*line)) continue;
    SplitFields(*line, layout_.separator, fields_);
    return true;
  }
  fields_.clear();
  return false;
}

std::optional<std::string_view> TextTable::NextLine() {
  if (next_first_line_ < first_lines_.size()) {
    line_number_ = first_lines_[next_first_line_].number;
    return first_lines_[next_first_line_++].text;
  }
  const std::optional<std::string_view> line = lines_.Next();
  line_number_ = lines_.line_number();
  return line;
}

void TextTable::RequireColumns() const {
  const std::size_t count =
      std::ranges::max(std::span(layout_.places).first(kind_.columns.size())) + 1;
  if (fields_.size() >= count) return;
  std::vector<std::string> names(kind_.columns.size());
  std::ranges::transform(kind_.columns, names.begin(), &Column::Name);
  Fail(fmt::format("expected {} columns (with {}), found {}", count, fmt::join(names, ", "),
                   fields_.size()));
}

TimeNs TextTable::Stamp() const {
  std::optional<TimeNs> t_ns = ParseStamp(Text(0), time_unit_);
  if (!t_ns) t_ns = ParseStamp(PlainNumber(Text(0)), time_unit_);
  if (!t_ns) FailColumn(0, "a time in s, ms, us or ns");
  if (!layout_.fraction) return *t_ns;
  const auto [place, unit] = *layout_.fraction;
  const std::string_view text = place < fields_.size() ? fields_[place] : "";
  const std::optional<TimeNs> rest_ns = ParseStamp(PlainNumber(text), unit);
  if (!rest_ns || *rest_ns < 0 || *rest_ns > ToNanoseconds(1)) {
    Fail(fmt::format("column {} must be the stamp's part of a second, not {}", place + 1,
                     Quoted(text)));
  }
  return *t_ns + *rest_ns;
}

std::string_view TextTable::Text(std::size_t column) const {
  return PlaceOf(column) < fields_.size() ? fields_[PlaceOf(column)] : std::string_view();
}

double TextTable::Number(std::size_t column) const {
  const std::optional<double> number = ParseField(Text(column));
  if (!number) FailColumn(column, "a finite number");
  return *number;
}

Vec3 TextTable::Vector(std::size_t first_column) const {
  return {Number(first_column), Number(first_column + 1), Number(first_column + 2)};
}

std::int64_t TextTable::Integer(std::size_t column) const {
  constexpr double kLargestExact = 0x1p53;
  if (const std::optional<std::int64_t> integer = ParseInteger(Text(column))) return *integer;
  const std::optional<double> number = ParseField(Text(column));
  if (!number || *number != std::round(*number) || std::abs(*number) >= kLargestExact) {
    FailColumn(column, "a whole number");
  }
  return std::llround(*number);
}

std::size_t TextTable::columns() const {
  std::size_t count = fields_.size();
  while (count > 0 && fields_[count - 1].empty()) --count;
  return count;
}

double TextTable::FractionRead() const {
  if (lines_.total_bytes() == 0) return 0;
  return std::min(1.0, static_cast<double>(bytes_read_) / lines_.total_bytes());
}

std::size_t TextTable::PlaceOf(std::size_t column) const {
  return column < layout_.places.size() ? layout_.places[column] : column;
}

void TextTable::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", path().string(), line_number_, cause));
}

void TextTable::FailColumn(std::size_t column, std::string_view expected) const {
  Fail(fmt::format("column {} must be {}, not {}", PlaceOf(column) + 1, expected,
                   Quoted(Text(column))));
}

}  // namespace haltere
