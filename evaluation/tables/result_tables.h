#pragma once

#include "haltere/evaluation/statistics/comparison.h"
#include "haltere/evaluation/tables/table.h"
#include "haltere/geometry/point_alignment.h"

namespace haltere {

/// Sequences against variants. A cell has the mean and the standard deviation over the repeats,
/// and says how many of them were left out.
Table SummaryTable(const Comparison& comparison, Alignment alignment);
/// Each variant minus the first, with the interval and p. It has no rows if nothing pairs.
Table DifferenceTable(const Comparison& comparison);
/// Both, unrounded, for statistics.csv.
Table StatisticsTable(const std::vector<Comparison>& comparisons);

/// One row per estimate: its main figures, for reading.
Table JobTable(const std::vector<JobResult>& estimates);
/// The jobs that did not succeed, and why.
Table FailureTable(const std::vector<JobResult>& estimates);
/// One row per job: all figures, unrounded, for results.csv.
Table RawTable(const std::vector<JobResult>& results);
/// One row per estimate and length of segment, for relative_errors.csv.
Table SegmentTable(const std::vector<JobResult>& estimates);

}  // namespace haltere
