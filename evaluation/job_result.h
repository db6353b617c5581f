#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "haltere/evaluation/distance_errors.h"
#include "haltere/evaluation/state_nees.h"

namespace haltere {

/// Which run of an experiment.
struct JobLabel {
  std::string sequence;
  std::string variant;
  std::optional<int> seed;
  std::optional<double> start_s;

  std::string Describe() const;
};

/// What plots show of one trajectory.
struct ResultCurves {
  std::map<double, SegmentErrors> by_length_m;
  /// From above, after the fit. Only the first repeat has them.
  std::vector<Vec2> path;
  std::vector<Vec2> true_path;
  NeesHistory nees;  ///< Only a simulation has it.
};

struct JobResult {
  /// Begins the names of the smoothed estimate's figures.
  static constexpr const char* kSmoothed = "smoothed_";

  JobLabel label;
  /// A run's status; or "crashed", "partial", or "missing" if the job has not finished.
  std::string status;
  std::string reason;
  std::string report;  ///< The path of its report.html from the experiment's folder, if it has one.
  /// By their columns' names in results.csv. Those that were not measured are absent.
  std::map<std::string, double> figures;
  bool has_exact_reference = true;
  ResultCurves curves;
  std::optional<ResultCurves> smoothed;  ///< Set if the job smooths, even if it failed.

  bool Succeeded() const { return status == "ok"; }
  std::optional<double> Figure(const std::string& column) const;
};

/// Errors grow along a path, so a short trajectory has small ones. Gives the status "partial" to
/// those that cover too little to be compared with the others of their sequence and repeat.
void MarkPartialRuns(std::vector<JobResult>& results);

/// The names of the two estimates of a variant that smooths.
std::string CausalName(const std::string& variant);
std::string SmoothedName(const std::string& variant);

/// What tables and plots compare. A job that smooths becomes two results, each with its own name,
/// errors and time. A NEES that needs an exact reference is dropped where there is none.
std::vector<JobResult> ComparableEstimates(const std::vector<JobResult>& results);

/// In the order of their first appearance.
std::vector<std::string> NamesInOrder(const std::vector<JobResult>& results,
                                      std::string JobLabel::*field);

}  // namespace haltere
