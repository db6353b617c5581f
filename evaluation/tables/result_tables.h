#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "haltere/evaluation/tables/table.h"

namespace haltere {

/// Which run of an experiment.
struct JobLabel {
  std::string sequence;
  std::string variant;
  std::optional<int> seed;
  std::optional<double> start_s;

  std::string Describe() const;
};

struct JobResult {
  JobLabel label;
  /// A run's status; or "crashed", or "missing" if the job has not finished.
  std::string status;
  std::string reason;
  std::string report;  ///< The path of its report.html from the experiment's folder, if it has one.
  /// By their columns' names in results.csv. Those that were not measured are absent.
  std::map<std::string, double> figures;

  bool Succeeded() const { return status == "ok"; }
};

/// One table per figure, with sequences against variants. A cell has the median and the range over
/// the repeats, or else says how many of them failed. These do not depend on the machine's load.
std::vector<Table> AccuracyTables(const std::vector<JobResult>& results);
/// The same for time and memory.
std::vector<Table> CostTables(const std::vector<JobResult>& results);

/// One row per job: its main figures, for reading.
Table JobTable(const std::vector<JobResult>& results);
/// One row per job: all figures, unrounded, for results.csv.
Table RawTable(const std::vector<JobResult>& results);

}  // namespace haltere
