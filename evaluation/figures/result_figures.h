#pragma once

#include "haltere/evaluation/figures/chart.h"
#include "haltere/evaluation/statistics/comparison.h"

namespace haltere {

struct ResultFigure {
  std::string kind;
  std::optional<std::string> sequence;  ///< Empty for a figure of all of them.
  std::string caption;
  Drawing drawing;
};

/// One variant's estimates, on one sequence or on all.
struct VariantRuns {
  LegendEntry legend;
  std::vector<const JobResult*> runs;

  /// Over the runs that succeeded and have the figure.
  std::vector<double> Values(const std::string& column) const;
};
using Variants = std::vector<VariantRuns>;

/// Those of all sequences, and then those of each. `estimates` come from ComparableEstimates.
std::vector<ResultFigure> DrawResults(const std::vector<JobResult>& estimates);

// Each of these is empty if it would have nothing to show. docs/experiments.md describes them.

/// A row for each sequence, with a box for each variant.
std::optional<ResultFigure> AteBoxesOfAll(const std::vector<std::string>& sequences,
                                          const std::vector<Variants>& by_sequence);
std::optional<ResultFigure> AteBoxes(const Variants& variants);
std::optional<ResultFigure> ShareUnderError(const Variants& variants);
std::optional<ResultFigure> AccuracyAgainstTime(const Variants& variants);
std::optional<ResultFigure> TimeByStage(const Variants& variants);
std::optional<ResultFigure> TrajectoryOverlay(const Variants& variants);
std::optional<ResultFigure> ErrorAgainstDistance(const Variants& variants);
std::optional<ResultFigure> AverageNees(const Variants& variants);

}  // namespace haltere
