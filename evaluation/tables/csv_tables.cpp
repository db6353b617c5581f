#include <algorithm>

#include <fmt/format.h>

#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

constexpr std::array kRawColumns = {
    "ate_m",         "ate_deg",          "rpe_m",          "rpe_deg",     "scale",
    "nees_position", "nees_orientation", "smoothed_ate_m", "frames",      "poses",
    "posed_percent", "resets",           "front_end_ms",   "back_end_ms", "memory_mb"};

/// These follow where any job has them, so that a stored sweep still gives the file that it gave.
constexpr std::array kFurtherColumns = {"nees_fitted",
                                        "rotation_undetermined",
                                        "relative_percent",
                                        "relative_deg_per_m",
                                        "kitti_percent",
                                        "kitti_deg_per_m",
                                        "smoothed_ate_deg",
                                        "smoothed_rpe_m",
                                        "smoothed_rpe_deg",
                                        "smoothed_nees_fitted",
                                        "smoothed_relative_percent",
                                        "smoothed_posed_percent",
                                        "smooth_ms",
                                        "bad_s"};

template <typename Number>
Cell UnroundedCell(const std::optional<Number>& value) {
  return {.text = value ? fmt::format("{}", *value) : "", .is_number = true};
}

Cell UnroundedCell(double value) { return UnroundedCell(std::optional(value)); }

std::vector<Cell> LabelCells(const JobLabel& label) {
  return {
      {label.sequence}, {label.variant}, UnroundedCell(label.seed), UnroundedCell(label.start_s)};
}

void AppendStatistics(const VariantSample& sample, std::vector<Cell>& cells) {
  std::array<std::optional<double>, 8> values = {static_cast<double>(sample.values.size())};
  auto& [n, mean, sd, median, difference, low, high, p] = values;
  if (sample.summary) {
    mean = sample.summary->mean;
    sd = sample.summary->sd;
    median = sample.summary->median;
  }
  if (const std::optional<PairedTest>& test = sample.against_first) {
    difference = test->difference;
    p = test->p;
    if (test->half_width) {
      low = test->difference - *test->half_width;
      high = test->difference + *test->half_width;
    }
  }
  for (const std::optional<double>& value : values) cells.push_back(UnroundedCell(value));
}

}  // namespace

Table RawTable(const std::vector<JobResult>& results) {
  std::vector<const char*> columns(kRawColumns.begin(), kRawColumns.end());
  for (const char* column : kFurtherColumns) {
    const auto has_it = [&](const JobResult& it) { return it.figures.contains(column); };
    if (std::ranges::any_of(results, has_it)) columns.push_back(column);
  }
  Table table{.header = {"sequence", "variant", "seed", "start_s", "status", "reason", "report"}};
  table.header.insert(table.header.end(), columns.begin(), columns.end());
  for (const JobResult& result : results) {
    std::vector<Cell>& cells = table.rows.emplace_back(LabelCells(result.label));
    cells.insert(cells.end(), {{result.status}, {result.reason}, {result.report}});
    for (const char* column : columns) cells.push_back(UnroundedCell(result.Figure(column)));
  }
  return table;
}

Table StatisticsTable(const std::vector<Comparison>& comparisons) {
  Table table{.header = {"sequence", "variant", "metric", "n", "mean", "sd", "median", "difference",
                         "low", "high", "p"}};
  for (const Comparison& comparison : comparisons) {
    for (const ComparisonRow& row : comparison.rows) {
      for (std::size_t i = 0; i < row.samples.size(); ++i) {
        table.rows.push_back({{row.sequence.value_or("average")},
                              {comparison.variants[i]},
                              {comparison.measure.column}});
        AppendStatistics(row.samples[i], table.rows.back());
      }
    }
  }
  return table;
}

Table SegmentTable(const std::vector<JobResult>& estimates) {
  Table table{.header = {"sequence", "variant", "seed", "start_s", "status", "length_m", "segments",
                         "percent", "deg_per_m"}};
  for (const JobResult& result : estimates) {
    for (const auto& [length_m, errors] : result.curves.by_length_m) {
      std::vector<Cell>& cells = table.rows.emplace_back(LabelCells(result.label));
      cells.insert(cells.end(), {{result.status},
                                 UnroundedCell(length_m),
                                 UnroundedCell(errors.segments),
                                 UnroundedCell(errors.percent),
                                 UnroundedCell(errors.deg_per_m)});
    }
  }
  return table;
}

}  // namespace haltere
