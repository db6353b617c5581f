#include "haltere/datasets/tables/repair_log.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::int64_t kMostLostInARow = 200;
constexpr std::int64_t kRowsToJudgeBy = 500;

std::string PlaceIn(const TextTable& table) {
  return fmt::format("{}:{}", table.path().string(), table.line_number());
}

std::string DescribeLoss(RowFault fault, const TextTable& table, const std::string& error) {
  if (fault == RowFault::kUnreadable) return error;
  return fmt::format(fmt::runtime(fault == RowFault::kTooLate
                                      ? "{}: time jumps back to {}; sort the rows by time, or "
                                        "split the recording here"
                                      : "{}: rows with different values share the stamp {}; were "
                                        "the stamps rounded, as by a spreadsheet?"),
                     PlaceIn(table), Quoted(table.Text(0)));
}

}  // namespace

void RepairLog::Count(RowFault fault, const TextTable& table, const std::string& error) {
  ++rows_;
  ++CountOf(fault);
  if (fault != RowFault::kNone && first_place_.empty()) first_place_ = PlaceIn(table);
  if (fault == RowFault::kNone || fault == RowFault::kRepeated || fault == RowFault::kSwapped) {
    lost_in_a_row_ = 0;
    return;
  }
  if (lost_in_a_row_++ == 0) first_loss_in_a_row_ = DescribeLoss(fault, table, error);
  if (lost_++ == 0) first_loss_ = first_loss_in_a_row_;
  if (lost_in_a_row_ > kMostLostInARow) throw InputError(first_loss_in_a_row_);
  if (rows_ >= kRowsToJudgeBy) Finish();
}

void RepairLog::Finish() const {
  if (2 * lost_ >= rows_ && lost_ > 0) throw InputError(first_loss_);
}

std::optional<std::string> RepairLog::Warning() const {
  constexpr std::array kRepairs = {"",
                                   "repeated, dropped",
                                   "with another's stamp, dropped",
                                   "out of order, sorted",
                                   "far out of order, dropped",
                                   "not finite or cut short, dropped"};
  if (first_place_.empty()) return std::nullopt;
  std::vector<std::string> parts;
  for (std::size_t fault = 1; fault < counts_.size(); ++fault) {
    if (counts_[fault] > 0) parts.push_back(fmt::format("{} {}", counts_[fault], kRepairs[fault]));
  }
  if (!first_loss_.empty()) parts.push_back("the first loss is " + first_loss_);
  return fmt::format("{}: faulty rows from here on: {}", first_place_, fmt::join(parts, "; "));
}

}  // namespace haltere
