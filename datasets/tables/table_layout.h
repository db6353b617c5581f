#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "haltere/datasets/tables/column_names.h"
#include "haltere/datasets/tables/fields.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {

struct NumberedLine {
  std::int64_t number = 0;
  std::string text;
};

struct StampFraction {
  std::size_t place = 0;
  TimeUnit unit = TimeUnit::kNanoseconds;
};

/// How one file arranges a table.
struct TableLayout {
  Separator separator = Separator::kComma;
  std::size_t first_row = 0;  ///< The lines before it are titles, comments and headers.
  bool is_named = false;      ///< Whether a header names every wanted column.
  // For each wanted column:
  std::vector<std::size_t> places;
  std::vector<std::string> units;
  /// Where a stamp takes two columns, the first has whole seconds and this one the rest.
  std::optional<StampFraction> fraction;
  std::vector<std::string> header;  ///< All of its fields, if there is one.
};

/// Whether a line is a '#' comment, or holds nothing but separators.
bool HoldsNoRow(std::string_view line);

/// Finds the `wanted` columns, of which the stamp is the first, from a file's first lines. Without
/// names, they stand in that order. Throws InputError where the header leaves that in doubt.
TableLayout DetectLayout(const std::vector<NumberedLine>& lines, const std::vector<Column>& wanted,
                         const std::filesystem::path& path);

}  // namespace haltere
