#include <algorithm>
#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/sweep/baselines.h"
#include "haltere/apps/sweep/collect.h"
#include "haltere/apps/sweep/publish.h"
#include "haltere/apps/usable_cores.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

constexpr const char* kCompareHelp =
    R"(  SEQUENCE...           Folders in EuRoC's layout; each is tracked once
  --out DIR             Where the runs, the tables and report.html go
  --with NAME=FILE.tum  Another system's trajectory of the IMU, to score and draw too; may be
                        repeated. Give each NAME once per sequence, in the sequences' order
  --config PRESET|FILE  Settings for both back ends
  --calib FILE          As for 'haltere run', for all of the sequences
  --screening own       Let each back end measure the noise and withhold tracks for itself;
                        by default the filter gets the window's decisions
  key=value             Settings to apply last, such as cameras=mono

Exit code: 0 done, 2 bad usage or input, 3 a back end never initialized or was lost.

Example: haltere compare MH_05_difficult --out versus --with mine=mine.tum
)";

struct TrajectoryFile {
  std::string name;
  std::filesystem::path path;
};

Experiment WindowAgainstFilter(const Arguments& arguments) {
  for (const std::string& assignment : arguments.assignments()) {
    if (assignment.starts_with("backend="))
      throw InputError("compare runs both; leave backend out");
  }
  const Settings common = LoadSettings(arguments.Optional("--config"), arguments.assignments());
  Experiment experiment{NameRecordings({arguments.operands().begin(), arguments.operands().end()}),
                        {{"window", common}, {"filter", common}}};
  experiment.variants[0].settings.odometry.backend = BackendKind::kWindow;
  experiment.variants[1].settings.odometry.backend = BackendKind::kFilter;
  const std::string screening = arguments.Optional("--screening").value_or("shared");
  experiment.shares_screening = screening == "shared";
  if (!experiment.shares_screening && screening != "own")
    throw InputError("--screening must be shared or own");
  const std::vector<std::string> files = arguments.All("--calib");
  for (NamedSequence& sequence : experiment.sequences) {
    sequence.calibration_files = {files.begin(), files.end()};
  }
  return experiment;
}

std::vector<Baseline> OtherSystems(const std::vector<std::string>& words,
                                   const std::vector<NamedSequence>& sequences) {
  std::map<std::string, std::vector<std::string>> paths_by_name;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=', 1);
    if (equals == std::string::npos) throw InputError("--with needs NAME=FILE.tum, not " + word);
    paths_by_name[word.substr(0, equals)].push_back(word.substr(equals + 1));
  }
  std::vector<Baseline> others;
  for (const auto& [name, paths] : paths_by_name) {
    CheckName(name);
    if (name == "window" || name == "filter") throw InputError("--with: " + name + " is taken");
    if (paths.size() != sequences.size()) {
      throw InputError(fmt::format("--with: give {} once per sequence, so {} and not {} times",
                                   name, sequences.size(), paths.size()));
    }
    Baseline& other = others.emplace_back(Baseline{name});
    for (std::size_t i = 0; i < paths.size(); ++i)
      other.sequences.push_back({sequences[i].name, {paths[i]}, "--with"});
  }
  return others;
}

std::vector<TrajectoryFile> TrajectoriesOn(const NamedSequence& sequence,
                                           const std::vector<PlannedJob>& jobs,
                                           const std::vector<BaselineRun>& others) {
  std::vector<TrajectoryFile> files;
  for (const PlannedJob& job : jobs) {
    if (job.label.sequence != sequence.name || !job.task->IsDone()) continue;
    const std::string& name = job.label.variant;
    const std::filesystem::path smoothed = job.task->folder / "trajectory_smoothed.tum";
    files.push_back(
        {job.asked.odometry.smooth ? CausalName(name) : name, job.task->folder / "states.csv"});
    if (PathExists(smoothed)) files.push_back({SmoothedName(name), smoothed});
  }
  for (const BaselineRun& other : others) {
    if (other.label.sequence == sequence.name) files.push_back({other.label.variant, other.file});
  }
  return files;
}

/// Without ground truth, the trajectories are fitted to the first one.
ReportScene Overlay(const NamedSequence& sequence, const std::vector<TrajectoryFile>& files) {
  const std::optional<std::filesystem::path> reference =
      Sequence::Open(sequence.path).FindReference();
  ReportScene scene{sequence.name};
  std::optional<TimeNs> origin_ns;
  for (const TrajectoryFile& file : files) {
    const std::optional<TrajectoryRow> first = TrajectoryReader(file.path).Next();
    if (first && !origin_ns) origin_ns = first->t_ns;
    const std::optional<Evaluation> fitted =
        Evaluate(file.path, reference.value_or(files.front().path), Alignment::kSe3);
    scene.trajectories.push_back(PlotTrajectory(file.name, file.path, reference,
                                                fitted ? fitted->fit : Similarity(),
                                                origin_ns.value_or(0)));
    scene.trajectories.back().rotation_undetermined = fitted && fitted->rotation_undetermined;
  }
  return scene;
}

ExitCode CompareAndReport(const Arguments& arguments) {
  const std::filesystem::path out = arguments.Required("--out");
  Experiment experiment = WindowAgainstFilter(arguments);
  const std::vector<Job> jobs = ListJobs(experiment);
  const std::vector<PlannedJob> planned = PlanJobs(jobs, out);
  experiment.baselines = OtherSystems(arguments.All("--with"), experiment.sequences);
  CheckBaselines(experiment, jobs);
  const SweepFolder folder(out);
  CompleteJobs(planned, UsableCores());

  const std::vector<JobResult> results = CollectResults(experiment, jobs, planned, out);
  const std::vector<BaselineRun> others = ListBaselineRuns(experiment, jobs);
  Report page{"Window against filter", {JobTable(ComparableEstimates(results))}};
  for (const NamedSequence& sequence : experiment.sequences)
    page.scenes.push_back(Overlay(sequence, TrajectoriesOn(sequence, planned, others)));
  PublishResults(experiment, results, page, folder);
  std::cout << fmt::format("{}\nResults   {}\n", FormatText(page.tables.front()),
                           (out / "report.html").string())
            << std::flush;

  ExitCode code = ReportUnfinished(planned);
  for (const JobResult& result : results) {
    const bool is_partial = result.status == "partial";
    if (result.Succeeded() || (result.report.empty() && !is_partial)) continue;
    std::cerr << fmt::format("haltere: {}: {}\n", result.label.Describe(), result.reason);
    if (code == ExitCode::kDone && !is_partial) code = ExitCode::kEstimatorFailed;
  }
  return code;
}

}  // namespace

Command CompareCommand() {
  return {.name = "compare",
          .purpose = "Run the window and the filter on the same tracks, and compare them.",
          .syntax =
              {.usage =
                   "haltere compare SEQUENCE... --out DIR [--with NAME=FILE.tum] "
                   "[--config PRESET|FILE] [--calib FILE] [--screening shared|own] [key=value ...]",
               .operands = {"SEQUENCE"},
               .flags = {"--out", "--with", "--config", "--calib", "--screening"},
               .takes_assignments = true,
               .repeats_last_operand = true},
          .help = kCompareHelp,
          .run = CompareAndReport};
}

}  // namespace haltere
