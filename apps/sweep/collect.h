#pragma once

#include "haltere/apps/exit_code.h"
#include "haltere/apps/sweep/plan.h"
#include "haltere/evaluation/evaluation.h"
#include "haltere/evaluation/report/report_page.h"

namespace haltere {

/// Counts a job as done, and says so, if another build left whole results with its settings.
void AdoptOtherBuilds(std::vector<PlannedJob>& jobs);

/// What the folder `out` holds of each job now.
std::vector<JobResult> CollectResults(const std::vector<PlannedJob>& jobs,
                                      const std::filesystem::path& out);

/// For a trajectory that was not run here. `errors` is empty without ground truth.
JobResult ResultOfTrajectory(const JobLabel& label, const std::optional<Evaluation>& errors);

/// Writes results.csv, the Markdown and LaTeX tables, and `page` as report.html with a table of the
/// failures added.
void WriteResults(const std::vector<JobResult>& results, Report page,
                  const std::filesystem::path& out);

/// Says how many jobs are not done. A run in which the estimator failed is done.
ExitCode ReportUnfinished(const std::vector<PlannedJob>& jobs);

}  // namespace haltere
