#include <algorithm>
#include <iostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/sweep/baselines.h"
#include "haltere/apps/sweep/collect.h"
#include "haltere/apps/sweep/other_builds.h"
#include "haltere/apps/sweep/publish.h"
#include "haltere/apps/sweep/schedulers.h"
#include "haltere/apps/sweep/sweep_file.h"
#include "haltere/apps/usable_cores.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr const char* kSweepHelp =
    R"(  SWEEP.yaml             Sequences, variants or a grid, and seeds or start times; see
                         config/sweeps/ and docs/experiments.md
  --out DIR              Where the runs, tables, figures and report.html go. Jobs that
                         are there and up to date are not run again
  --data DIR             The folder of the recordings; by default that of SWEEP.yaml.
                         Those that are not there are named, and left out
  key=value              Settings for all jobs; a variant's own settings override them
  --processes N          Jobs at a time; by default as many as the cores can take
  --emit parallel|slurm  Run nothing; print the missing jobs for GNU parallel or sbatch
  --job N                Run only this job, counted from 1, and write no tables
  --collect              Run nothing; write the tables from what is there

Exit code: 0 every job has run, 1 one crashed, 2 bad usage or input, or jobs are missing.

Example: haltere sweep config/sweeps/simulated.yaml --out ablation
)";

int MostThreads(const std::vector<Job>& jobs) {
  int threads = 1;
  for (const Job& job : jobs) threads = std::max(threads, job.settings.threads);
  return threads;
}

/// It works from any folder.
std::vector<std::string> CommandForOneJob(const Arguments& arguments) {
  using std::filesystem::absolute;
  std::vector<std::string> words = {std::filesystem::read_symlink("/proc/self/exe"), "sweep",
                                    absolute(arguments.Operand(0)), "--out",
                                    absolute(arguments.Required("--out"))};
  if (const auto data = arguments.Optional("--data")) {
    words.insert(words.end(), {"--data", absolute(*data)});
  }
  words.insert(words.end(), arguments.assignments().begin(), arguments.assignments().end());
  words.emplace_back("--job");
  return words;
}

std::string MissingJobsForScheduler(const Arguments& arguments, const Experiment& experiment,
                                    const std::vector<Job>& jobs) {
  const std::string scheduler = arguments.Required("--emit");
  if (scheduler != "parallel" && scheduler != "slurm") {
    throw InputError(fmt::format("--emit must be parallel or slurm, not '{}'", scheduler));
  }
  const std::vector<PlannedJob> planned = PlanJobs(jobs, arguments.Required("--out"));
  CheckBaselines(experiment, jobs);
  std::vector<std::size_t> numbers;
  for (std::size_t i = 0; i < planned.size(); ++i) {
    if (!planned[i].task->IsDone()) numbers.push_back(i + 1);
  }
  const std::vector<std::string> command = CommandForOneJob(arguments);
  return scheduler == "slurm" ? FormatSlurmScript(command, numbers, MostThreads(jobs))
                              : FormatCommandLines(command, numbers);
}

ExitCode SweepAndReport(const Arguments& arguments) {
  const std::array modes = {"--emit", "--job", "--collect", "--processes"};
  if (std::count_if(modes.begin(), modes.end(), [&](auto mode) { return arguments.Has(mode); }) >
      1) {
    throw InputError("give only one of --emit, --job, --collect and --processes");
  }
  const std::filesystem::path file = arguments.Operand(0);
  const std::filesystem::path out = arguments.Required("--out");
  const Experiment experiment = ReadSweepFile(
      file, arguments.Optional("--data").value_or(file.parent_path()), arguments.assignments());
  const std::vector<Job> jobs = ListJobs(experiment);
  if (!experiment.missing_sequences.empty() && !arguments.Has("--job")) {
    for (const std::string& error : experiment.damaged_archives)
      std::cerr << fmt::format("warning: {}\n", error);
    std::cerr << fmt::format("warning: not found, and left out: {}\n",
                             fmt::join(experiment.missing_sequences, ", "));
  }
  if (arguments.Has("--emit")) {
    std::cout << MissingJobsForScheduler(arguments, experiment, jobs);
    return ExitCode::kDone;
  }
  if (const auto number = arguments.Count("--job", static_cast<int>(jobs.size()))) {
    const std::vector<PlannedJob> one = PlanJobs({jobs[*number - 1]}, out);
    const OutputLock lock = OutputLock::OnFolder(out, OutputLock::Mode::kShared);
    CompleteJobs(one, 1);
    return ReportUnfinished(one);
  }
  const int cores = UsableCores();
  const int processes =
      arguments.Count("--processes", 4096).value_or(std::max(1, cores / MostThreads(jobs)));
  std::vector<PlannedJob> planned = PlanJobs(jobs, out);
  CheckBaselines(experiment, jobs);
  // Single jobs may run side by side, and be collected meanwhile.
  const SweepFolder folder(
      out, arguments.Has("--collect") ? OutputLock::Mode::kShared : OutputLock::Mode::kExclusive);
  arguments.Has("--collect") ? AdoptOtherBuilds(planned) : CompleteJobs(planned, processes);
  const std::vector<JobResult> results = CollectResults(experiment, jobs, planned, out);
  for (const Table& table : PublishResults(experiment, results, {file.stem()}, folder))
    std::cout << FormatText(table) << '\n';
  std::cout << fmt::format("Results   {}\n", (out / "report.html").string());
  return ReportUnfinished(planned);
}

}  // namespace

Command SweepCommand() {
  return {.name = "sweep",
          .purpose = "Run variants over sequences, and write tables and figures for a paper.",
          .syntax = {.usage = "haltere sweep SWEEP.yaml --out DIR [--data DIR] [key=value ...] "
                              "[--processes N | --emit parallel|slurm | --job N | --collect]",
                     .operands = {"SWEEP.yaml"},
                     .flags = {"--out", "--data", "--processes", "--emit", "--job", "--collect"},
                     .takes_assignments = true},
          .help = kSweepHelp,
          .run = SweepAndReport};
}

}  // namespace haltere
