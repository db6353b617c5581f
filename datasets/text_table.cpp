#include "haltere/datasets/text_table.h"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/input_file.h"

namespace haltere {
namespace {

constexpr std::string_view kBlanks = " \t\r";

std::string_view Trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(kBlanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

bool IsNumeric(std::string_view field) { return ParseNumber(field).has_value(); }

}  // namespace

TextTable::TextTable(std::filesystem::path path)
    : path_(std::move(path)), stream_(OpenInputFile(path_)), line_(kMaxLineLength + 1) {
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path_, no_size);
  if (!no_size) file_size_ = size;
}

bool TextTable::NextRow() {
  while (const std::optional<std::string_view> line = NextLine()) {
    if (line->empty() || line->front() == '#') continue;
    if (!layout_known_) comma_separated_ = line->find(',') != std::string_view::npos;
    Split(*line);
    const bool is_header = header_possible_ &&
                           std::none_of(fields_.begin(), fields_.end(), IsNumeric) &&
                           std::isdigit(static_cast<unsigned char>(line->front())) == 0;
    header_possible_ = false;
    if (is_header) continue;
    layout_known_ = true;
    return true;
  }
  fields_.clear();
  return false;
}

std::optional<std::string_view> TextTable::NextLine() {
  stream_.getline(line_.data(), static_cast<std::streamsize>(line_.size()));
  auto length = static_cast<std::size_t>(stream_.gcount());
  if (stream_.bad()) Fail("cannot read past this line");
  if (length == 0) return std::nullopt;
  ++line_number_;
  bytes_read_ += length;
  if (stream_.fail()) Fail(fmt::format("the line is longer than {} bytes", kMaxLineLength));
  if (!stream_.eof()) --length;  // The newline is counted but not stored.
  const std::string_view line(line_.data(), length);
  return Trimmed(line_number_ == 1 ? WithoutByteOrderMark(line) : line);
}

void TextTable::Split(std::string_view line) {
  fields_.clear();
  while (true) {
    const std::size_t end = comma_separated_ ? line.find(',') : line.find_first_of(kBlanks);
    fields_.push_back(Trimmed(line.substr(0, end)));
    if (end == std::string_view::npos) return;
    line = Trimmed(line.substr(end + 1));
  }
}

void TextTable::RequireColumns(std::size_t count, std::string_view layout) const {
  if (columns() < count) {
    Fail(fmt::format("expected {} columns ({}), found {}", count, layout, columns()));
  }
}

std::string_view TextTable::Text(std::size_t column) const {
  if (column >= columns()) Fail(fmt::format("column {} is missing", column + 1));
  return fields_[column];
}

double TextTable::Number(std::size_t column) const {
  const std::optional<double> number = ParseNumber(Text(column));
  if (!number) FailColumn(column, "a finite number");
  return *number;
}

Vec3 TextTable::Vector(std::size_t first_column) const {
  return {Number(first_column), Number(first_column + 1), Number(first_column + 2)};
}

std::int64_t TextTable::Integer(std::size_t column) const {
  const std::optional<std::int64_t> integer = ParseInteger(Text(column));
  if (!integer) FailColumn(column, "a whole number");
  return *integer;
}

TimeNs TextTable::Stamp(std::size_t column, TimeUnit unit) const {
  const std::optional<TimeNs> t_ns = ParseStamp(Text(column), unit);
  if (!t_ns) {
    FailColumn(column, unit == TimeUnit::kSeconds ? "a time in seconds" : "a time in nanoseconds");
  }
  return *t_ns;
}

double TextTable::FractionRead() const {
  return file_size_ == 0 ? 0 : static_cast<double>(bytes_read_) / static_cast<double>(file_size_);
}

void TextTable::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", path_.string(), line_number_, cause));
}

void TextTable::FailColumn(std::size_t column, std::string_view expected) const {
  Fail(fmt::format("column {} must be {}, not {}", column + 1, expected, Quoted(Text(column))));
}

}  // namespace haltere
