#pragma once

#include "haltere/apps/sweep/scoring.h"

namespace haltere {

/// One file of a baseline, and the first variant's job of the same repeat.
struct BaselineRun {
  JobLabel label;
  std::filesystem::path file;
  std::size_t job = 0;  ///< An index into the experiment's jobs.
};

/// Throws InputError for a name that is taken, and for more files than repeats.
std::vector<BaselineRun> ListBaselineRuns(const Experiment& experiment,
                                          const std::vector<Job>& jobs);

/// Finds what would stop the scoring before any job is run. Throws InputError.
void CheckBaselines(const Experiment& experiment, const std::vector<Job>& jobs);

/// With its coverage of the job's frames. Throws InputError.
JobResult ScoreBaseline(const BaselineRun& run, const Job& job,
                        const std::optional<std::filesystem::path>& reference, Scorer& scorer);

}  // namespace haltere
