#pragma once

#include <algorithm>
#include <deque>
#include <functional>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/repair_log.h"

namespace haltere {

/// A table's rows with strictly rising stamps, in constant memory. Rows slightly out of order are
/// sorted, and other faulty ones dropped, as long as they are few.
template <typename Value>
class RepairedRows {
 public:
  struct Row {
    TimeNs t_ns;
    Value value;
  };

  /// `parse` reads the table's current row, or throws InputError.
  RepairedRows(TextTable table, std::function<Value(const TextTable&)> parse)
      : table_(std::move(table)), parse_(std::move(parse)) {}

  /// Empty at the end. Throws InputError if too much is lost.
  std::optional<Row> Next() {
    constexpr std::size_t kRowsAhead = 64;
    while (ahead_.size() < kRowsAhead && !ended_) {
      ended_ = !table_.NextRow();
      ended_ ? log_.Finish() : TakeRow();
      if (!log_.has_faults() && !ahead_.empty()) sound_until_ns_ = last_read_ns_;
    }
    if (ahead_.empty()) return std::nullopt;
    Row row = std::move(ahead_.front());
    ahead_.pop_front();
    last_given_ns_ = row.t_ns;
    return row;
  }

  const TextTable& table() const { return table_; }
  std::optional<std::string> Warning() const { return log_.Warning(); }
  /// The stamp before the first faulty row, unless that is the first of all.
  std::optional<TimeNs> sound_until_ns() const { return sound_until_ns_; }

 private:
  void TakeRow() {
    std::optional<Row> row;
    try {
      table_.RequireColumns();
      row = Row{table_.Stamp(), parse_(table_)};
    } catch (const InputError& error) {
      log_.Count(RowFault::kUnreadable, table_, error.what());
      return;
    }
    log_.Count(Insert(std::move(*row)), table_);
  }

  RowFault Insert(Row row) {
    if (last_given_ns_ && row.t_ns <= *last_given_ns_) return RowFault::kTooLate;
    const auto place = std::ranges::lower_bound(ahead_, row.t_ns, {}, &Row::t_ns);
    if (place != ahead_.end() && place->t_ns == row.t_ns) {
      return place->value == row.value ? RowFault::kRepeated : RowFault::kSameStamp;
    }
    const bool is_swapped = !ahead_.empty() && row.t_ns < last_read_ns_;
    last_read_ns_ = row.t_ns;
    ahead_.insert(place, std::move(row));
    return is_swapped ? RowFault::kSwapped : RowFault::kNone;
  }

  TextTable table_;
  std::function<Value(const TextTable&)> parse_;
  RepairLog log_;
  std::deque<Row> ahead_;
  bool ended_ = false;
  TimeNs last_read_ns_ = 0;
  std::optional<TimeNs> last_given_ns_;
  std::optional<TimeNs> sound_until_ns_;
};

}  // namespace haltere
