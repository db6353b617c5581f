#include <algorithm>

#include <fmt/format.h>

#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

void AppendColumn(const std::vector<JobResult>& results, const Measure& measure, Table& table) {
  const auto has_it = [&](const JobResult& it) { return it.figures.contains(measure.column); };
  if (measure.heading == nullptr || std::ranges::none_of(results, has_it)) return;
  table.header.emplace_back(measure.heading);
  for (std::size_t i = 0; i < results.size(); ++i) {
    const std::optional<double> value = results[i].Figure(measure.column);
    table.rows[i].push_back({value ? fmt::format("{:.{}f}", *value, measure.decimals) : "–"});
  }
}

}  // namespace

Table JobTable(const std::vector<JobResult>& estimates) {
  Table table{"Each run; times are CPU time per frame", {"Run", "Status"}};
  for (const JobResult& result : estimates) {
    const double resets = result.Figure("resets").value_or(0);
    const std::optional<double> bad_s = result.Figure("bad_s");
    const std::string status = result.status +
                               (resets > 0 ? fmt::format(", resets: {}", resets) : "") +
                               (bad_s ? fmt::format(", bad for {:.1f} s", *bad_s) : "");
    table.rows.push_back(
        {{.text = result.label.Describe(), .link = result.report},
         {status, result.Succeeded() && !bad_s ? CellStyle::kPlain : CellStyle::kFailure}});
  }
  for (const Measure& measure : kAccuracyMeasures) AppendColumn(estimates, measure, table);
  for (const Measure& measure : kCostMeasures) AppendColumn(estimates, measure, table);
  return table;
}

Table FailureTable(const std::vector<JobResult>& estimates) {
  Table table{"Failures", {"Run", "Status", "Reason"}};
  for (const JobResult& result : estimates) {
    if (result.Succeeded() && !result.Figure("bad_s")) continue;
    table.rows.push_back({{.text = result.label.Describe(), .link = result.report},
                          {result.status, CellStyle::kFailure},
                          {result.reason}});
  }
  return table;
}

}  // namespace haltere
