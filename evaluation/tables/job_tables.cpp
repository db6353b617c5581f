#include <algorithm>

#include <fmt/format.h>

#include "haltere/evaluation/tables/measures.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

/// Those that depend on the machine come last.
constexpr std::array kRawColumns = {
    "ate_m",         "ate_deg",          "rpe_m",          "rpe_deg",     "scale",
    "nees_position", "nees_orientation", "smoothed_ate_m", "frames",      "poses",
    "posed_percent", "resets",           "front_end_ms",   "back_end_ms", "memory_mb"};

template <typename Number>
Cell UnroundedCell(const std::optional<Number>& value) {
  return {value ? fmt::format("{}", *value) : ""};
}

std::optional<double> FigureOf(const JobResult& result, const char* column) {
  const auto found = result.figures.find(column);
  return found == result.figures.end() ? std::nullopt : std::optional(found->second);
}

void AppendColumn(const std::vector<JobResult>& results, const Measure& measure, Table& table) {
  const auto has_it = [&](const JobResult& it) { return it.figures.contains(measure.column); };
  if (std::none_of(results.begin(), results.end(), has_it)) return;
  table.header.emplace_back(measure.heading);
  for (std::size_t i = 0; i < results.size(); ++i) {
    const std::optional<double> value = FigureOf(results[i], measure.column);
    table.rows[i].push_back({value ? fmt::format("{:.{}f}", *value, measure.decimals) : "–"});
  }
}

}  // namespace

std::string JobLabel::Describe() const {
  std::string text = sequence + ", " + variant;
  if (seed) text += fmt::format(", seed {}", *seed);
  if (start_s) text += fmt::format(", from {} s", *start_s);
  return text;
}

Table JobTable(const std::vector<JobResult>& results) {
  Table table{"Each run; times are CPU time per frame", {"Run", "Status"}};
  for (const JobResult& result : results) {
    const double resets = FigureOf(result, "resets").value_or(0);
    table.rows.push_back({{.text = result.label.Describe(), .link = result.report},
                          {result.status + (resets > 0 ? fmt::format(", resets: {}", resets) : ""),
                           result.Succeeded() ? CellStyle::kPlain : CellStyle::kFailure}});
  }
  for (const Measure& measure : kAccuracyMeasures) AppendColumn(results, measure, table);
  for (const Measure& measure : kCostMeasures) AppendColumn(results, measure, table);
  return table;
}

Table RawTable(const std::vector<JobResult>& results) {
  Table table{.header = {"sequence", "variant", "seed", "start_s", "status", "reason", "report"}};
  table.header.insert(table.header.end(), kRawColumns.begin(), kRawColumns.end());
  for (const JobResult& result : results) {
    const JobLabel& label = result.label;
    table.rows.push_back({{label.sequence},
                          {label.variant},
                          UnroundedCell(label.seed),
                          UnroundedCell(label.start_s),
                          {result.status},
                          {result.reason},
                          {result.report}});
    for (const char* column : kRawColumns) {
      table.rows.back().push_back(UnroundedCell(FigureOf(result, column)));
    }
  }
  return table;
}

}  // namespace haltere
