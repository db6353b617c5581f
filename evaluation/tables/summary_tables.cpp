#include <algorithm>
#include <limits>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/evaluation/tables/measures.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

/// The repeats of one variant on one sequence, in one measure.
struct Repeats {
  std::vector<double> values;  ///< Of those that succeeded.
  int failed = 0;
  int missing = 0;
  int count = 0;

  void Add(const JobResult& result, const Measure& measure) {
    ++count;
    if (!result.Succeeded()) {
      ++(result.status == "missing" ? missing : failed);
    } else if (const auto found = result.figures.find(measure.column);
               found != result.figures.end()) {
      values.insert(std::upper_bound(values.begin(), values.end(), found->second), found->second);
    }
  }

  bool Whole() const { return count > 0 && std::ssize(values) == count; }

  /// Rounded as it is shown, so that cells that read the same tie.
  double Median(const Measure& measure) const {
    const double median = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
    return std::stod(fmt::format("{:.{}f}", median, measure.decimals));
  }

  double Badness(const Measure& measure) const {
    return Whole() ? measure.badness(Median(measure)) : std::numeric_limits<double>::infinity();
  }
};

std::string DescribeValues(const Repeats& repeats, const Measure& measure) {
  std::string median = fmt::format("{:.{}f}", repeats.Median(measure), measure.decimals);
  if (repeats.values.size() == 1) return median;
  return fmt::format("{0} ({1:.{3}f}–{2:.{3}f})", median, repeats.values.front(),
                     repeats.values.back(), measure.decimals);
}

Cell SummaryCell(const Repeats& repeats, const Measure& measure, bool is_best) {
  if (repeats.Whole()) {
    return {DescribeValues(repeats, measure), is_best ? CellStyle::kBest : CellStyle::kPlain};
  }
  const int unscored =
      repeats.count - repeats.failed - repeats.missing - static_cast<int>(repeats.values.size());
  if (unscored == repeats.count) return {"–"};
  std::vector<std::string> parts;
  for (const auto& [what, count] : {std::pair{"failed", repeats.failed},
                                    {"missing", repeats.missing},
                                    {"unscored", unscored}}) {
    if (count > 0) parts.push_back(fmt::format("{} {}/{}", what, count, repeats.count));
  }
  if (!repeats.values.empty()) parts.push_back("others " + DescribeValues(repeats, measure));
  return {fmt::format("{}", fmt::join(parts, ", ")), CellStyle::kFailure};
}

std::vector<Cell> SequenceRow(const std::string& sequence, const std::vector<Repeats>& variants,
                              const Measure& measure) {
  double least = std::numeric_limits<double>::infinity();
  for (const Repeats& repeats : variants) least = std::min(least, repeats.Badness(measure));
  std::vector<Cell> row = {{sequence}};
  for (const Repeats& repeats : variants) {
    row.push_back(
        SummaryCell(repeats, measure, variants.size() > 1 && repeats.Badness(measure) == least));
  }
  return row;
}

Table WithVariantsAsRows(const Table& table) {
  Table turned{.caption = table.caption, .header = {"Variant"}};
  for (const std::vector<Cell>& row : table.rows) turned.header.push_back(row.front().text);
  for (std::size_t column = 1; column < table.header.size(); ++column) {
    turned.rows.push_back({{table.header[column]}});
    for (const std::vector<Cell>& row : table.rows) turned.rows.back().push_back(row[column]);
  }
  return turned;
}

std::vector<std::string> NamesInOrder(const std::vector<JobResult>& results,
                                      std::string JobLabel::*field) {
  std::vector<std::string> names;
  for (const JobResult& result : results) {
    const std::string& name = result.label.*field;
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

Table SummaryTable(const std::vector<JobResult>& results, const Measure& measure) {
  std::map<std::pair<std::string, std::string>, Repeats> cells;
  bool repeated = false;
  for (const JobResult& result : results) {
    Repeats& repeats = cells[{result.label.sequence, result.label.variant}];
    repeats.Add(result, measure);
    repeated = repeated || repeats.count > 1;
  }
  const std::vector<std::string> variants = NamesInOrder(results, &JobLabel::variant);
  Table table{fmt::format("{}{}", measure.caption, repeated ? ": median (least–greatest)" : ""),
              {"Sequence"}};
  table.header.insert(table.header.end(), variants.begin(), variants.end());
  for (const std::string& sequence : NamesInOrder(results, &JobLabel::sequence)) {
    std::vector<Repeats> row(variants.size());
    for (std::size_t i = 0; i < variants.size(); ++i) row[i] = cells[{sequence, variants[i]}];
    table.rows.push_back(SequenceRow(sequence, row, measure));
  }
  return variants.size() > table.rows.size() ? WithVariantsAsRows(table) : table;
}

/// The first table is always there, so that failures show even where nothing was measured.
std::vector<Table> SummaryTables(const std::vector<JobResult>& results,
                                 std::span<const Measure> measures) {
  std::vector<Table> tables;
  for (const Measure& measure : measures) {
    const auto has_it = [&](const JobResult& it) { return it.figures.contains(measure.column); };
    if (tables.empty() || std::any_of(results.begin(), results.end(), has_it)) {
      tables.push_back(SummaryTable(results, measure));
    }
  }
  return tables;
}

}  // namespace

std::vector<Table> AccuracyTables(const std::vector<JobResult>& results) {
  return SummaryTables(results, kAccuracyMeasures);
}

std::vector<Table> CostTables(const std::vector<JobResult>& results) {
  return SummaryTables(results, kCostMeasures);
}

}  // namespace haltere
