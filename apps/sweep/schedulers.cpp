#include "haltere/apps/sweep/schedulers.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr const char* kSlurmScript = R"(#!/bin/bash
#SBATCH --job-name=haltere
#SBATCH --array=0-{last_index}
#SBATCH --cpus-per-task={threads}
jobs=({jobs})
status=0
for ((i = SLURM_ARRAY_TASK_ID; i < ${{#jobs[@]}}; i += {array_size})); do
  {command} "${{jobs[i]}}" || status=$?
done
exit $status
)";

std::string ShellLine(const std::vector<std::string>& words) {
  std::vector<std::string> escaped;
  for (const std::string& word : words) {
    if (word.find_first_of("\r\n") != std::string::npos) {
      throw InputError(Quoted(word) + " has a line break, which a scheduler's command cannot hold");
    }
    escaped.push_back(EscapeShell(word));
  }
  return fmt::format("{}", fmt::join(escaped, " "));
}

}  // namespace

std::string FormatCommandLines(const std::vector<std::string>& command,
                               const std::vector<std::size_t>& job_numbers) {
  const std::string start = ShellLine(command);
  std::string text;
  for (const std::size_t number : job_numbers) text += fmt::format("{} {}\n", start, number);
  return text;
}

std::string FormatSlurmScript(const std::vector<std::string>& command,
                              const std::vector<std::size_t>& job_numbers, int threads_per_job) {
  constexpr std::size_t kMaxArraySize =
      1000;  // Slurm's default limit. Beyond it, tasks do several.
  const std::size_t array_size = std::clamp<std::size_t>(job_numbers.size(), 1, kMaxArraySize);
  return fmt::format(fmt::runtime(kSlurmScript), fmt::arg("last_index", array_size - 1),
                     fmt::arg("threads", threads_per_job),
                     fmt::arg("jobs", fmt::format("{}", fmt::join(job_numbers, " "))),
                     fmt::arg("array_size", array_size), fmt::arg("command", ShellLine(command)));
}

}  // namespace haltere
