#pragma once

#include "haltere/apps/exit_code.h"
#include "haltere/apps/sweep/plan.h"

namespace haltere {

/// Scores what the folder `out` holds of each job now, and the baselines. `planned` is the plan of
/// `jobs`. Each sequence's baselines follow its jobs.
std::vector<JobResult> CollectResults(const Experiment& experiment, const std::vector<Job>& jobs,
                                      const std::vector<PlannedJob>& planned,
                                      const std::filesystem::path& out);

/// Says how many jobs are not done. A run in which the estimator failed is done.
ExitCode ReportUnfinished(const std::vector<PlannedJob>& jobs);

}  // namespace haltere
