#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "haltere/datasets/tables/text_table.h"

namespace haltere {

enum class RowFault {
  kNone,
  kRepeated,    ///< The same as another row.
  kSameStamp,   ///< Another row's stamp, with other values.
  kSwapped,     ///< Out of order, but near its place.
  kTooLate,     ///< Too far out of order to be put back.
  kUnreadable,  ///< Cut short, or with a value that is no finite number.
};

/// Counts the faults of a table's rows, and decides when they are too many to repair.
class RepairLog {
 public:
  /// For the table's current row. `error` is the message of an unreadable one. Throws InputError
  /// once much of the table is lost.
  void Count(RowFault fault, const TextTable& table, const std::string& error = "");

  /// Throws InputError if most of a short table was lost.
  void Finish() const;

  bool has_faults() const { return !first_place_.empty(); }
  /// One sentence with the counts, if there was any fault.
  std::optional<std::string> Warning() const;

 private:
  std::int64_t& CountOf(RowFault fault) { return counts_.at(static_cast<std::size_t>(fault)); }

  std::array<std::int64_t, 6> counts_ = {};
  std::int64_t rows_ = 0;
  std::int64_t lost_ = 0;
  std::int64_t lost_in_a_row_ = 0;
  std::string first_place_;
  std::string first_loss_;
  std::string first_loss_in_a_row_;
};

}  // namespace haltere
