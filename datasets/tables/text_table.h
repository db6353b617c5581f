#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/datasets/tables/stamp_unit.h"
#include "haltere/datasets/tables/table_layout.h"
#include "haltere/datasets/text/line_reader.h"

namespace haltere {

/// What a reader wants of a table.
struct TableKind {
  std::vector<Column> columns;  ///< In their usual order, the stamp first.
  StampHabits stamps;
  /// Stands for stamps.unit where blanks or tabs separate the columns.
  std::optional<TimeUnit> unit_between_blanks = std::nullopt;
  /// Without names, they may then stand behind a counter, or behind the values.
  bool stamps_may_be_displaced = false;
};

/// Reads a stamped table one row at a time, however it was saved; docs/your-data.md lists the ways.
/// Every failure is an InputError that names the file and the line. A column is given by its index
/// among the wanted ones; later indices count the file's own columns.
class TextTable {
 public:
  static constexpr std::size_t kMaxLineLength = 65535;

  TextTable(const std::filesystem::path& path, TableKind kind);

  /// Wants one more column, which a row may lack, if the header names it. Returns its index.
  std::optional<std::size_t> AddNamedColumn(const Column& column);

  /// Moves to the next row; false at the end of the file.
  bool NextRow();

  /// Fails unless the row has all the wanted columns.
  void RequireColumns() const;

  TimeNs Stamp() const;
  /// Empty if the row ends before it.
  std::string_view Text(std::size_t column) const;
  double Number(std::size_t column) const;
  Vec3 Vector(std::size_t first_column) const;
  std::int64_t Integer(std::size_t column) const;

  [[noreturn]] void Fail(std::string_view cause) const;

  /// In this row, without empty ones at its end.
  std::size_t columns() const;
  const TableLayout& layout() const { return layout_; }
  TimeUnit time_unit() const { return time_unit_; }
  const std::filesystem::path& path() const { return lines_.path(); }
  std::int64_t line_number() const { return line_number_; }
  /// How much of the file lies behind, from 0 to 1.
  double FractionRead() const;

 private:
  void ChooseUnit(const std::vector<std::vector<std::string_view>>& rows);
  std::optional<std::string_view> NextLine();
  std::size_t PlaceOf(std::size_t column) const;
  [[noreturn]] void FailColumn(std::size_t column, std::string_view expected) const;

  TableKind kind_;
  LineReader lines_;
  std::vector<NumberedLine> first_lines_;  ///< Read ahead, to find the layout.
  std::size_t next_first_line_ = 0;
  TableLayout layout_;
  TimeUnit time_unit_ = TimeUnit::kNanoseconds;
  std::vector<std::string_view> fields_;
  std::int64_t line_number_ = 0;
  std::size_t bytes_read_ = 0;
};

}  // namespace haltere
