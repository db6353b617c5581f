#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/datasets/text_values.h"

namespace haltere {

/// Reads a CSV or TUM file one row at a time. Commas separate the columns if the first row has
/// one, and blanks otherwise. Blank lines, '#' comments and a header row are skipped.
/// Every failure is an InputError that names the file and the line. Columns count from zero.
class TextTable {
 public:
  static constexpr std::size_t kMaxLineLength = 65535;

  explicit TextTable(std::filesystem::path path);

  /// Moves to the next row; false at the end of the file.
  bool NextRow();

  /// Fails unless the row has at least `count` columns, which `layout` lists for the user.
  void RequireColumns(std::size_t count, std::string_view layout) const;

  std::string_view Text(std::size_t column) const;
  double Number(std::size_t column) const;
  Vec3 Vector(std::size_t first_column) const;
  std::int64_t Integer(std::size_t column) const;
  TimeNs Stamp(std::size_t column, TimeUnit unit) const;

  [[noreturn]] void Fail(std::string_view cause) const;

  std::size_t columns() const { return fields_.size(); }
  bool comma_separated() const { return comma_separated_; }
  const std::filesystem::path& path() const { return path_; }
  /// How much of the file lies behind, from 0 to 1.
  double FractionRead() const;

 private:
  std::optional<std::string_view> NextLine();
  void Split(std::string_view line);
  [[noreturn]] void FailColumn(std::size_t column, std::string_view expected) const;

  std::filesystem::path path_;
  std::ifstream stream_;
  std::vector<char> line_;
  std::vector<std::string_view> fields_;
  std::int64_t line_number_ = 0;
  std::uintmax_t bytes_read_ = 0;
  std::uintmax_t file_size_ = 0;
  bool header_possible_ = true;
  bool layout_known_ = false;
  bool comma_separated_ = false;
};

}  // namespace haltere
