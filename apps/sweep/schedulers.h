#pragma once

#include <string>
#include <vector>

namespace haltere {

// In both, `command` followed by a job's number does that job.

/// One shell command per line, for GNU parallel. Throws InputError if a word has a line break.
std::string FormatCommandLines(const std::vector<std::string>& command,
                               const std::vector<std::size_t>& job_numbers);

/// A job array for sbatch.
std::string FormatSlurmScript(const std::vector<std::string>& command,
                              const std::vector<std::size_t>& job_numbers, int threads_per_job);

}  // namespace haltere
