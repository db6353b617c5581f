#include <algorithm>
#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/sweep/collect.h"
#include "haltere/apps/usable_cores.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

constexpr const char* kCompareHelp =
    R"(  SEQUENCE...           Folders in EuRoC's layout; each is tracked once
  --out DIR             Where the runs, the tables and report.html go
  --with NAME=FILE.tum  Another system's trajectory of the IMU, to score and draw too; may be
                        repeated. Give each NAME once per sequence, in the sequences' order
  --config PRESET|FILE  Settings for both back ends
  --calib FILE          As for 'haltere run', for all of the sequences
  key=value             Settings to apply last, such as cameras=mono

Exit code: 0 done, 2 bad usage or input, 3 a back end never initialized or was lost.

Example: haltere compare MH_05_difficult --out versus --with mine=mine.tum
)";

struct TrajectoryFile {
  JobLabel label;
  std::filesystem::path path;
  std::optional<Evaluation> errors;  ///< Empty without ground truth.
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
  const std::vector<std::string> files = arguments.All("--calib");
  for (NamedSequence& sequence : experiment.sequences) {
    sequence.calibration_files = {files.begin(), files.end()};
  }
  return experiment;
}

TrajectoryFile ScoreTrajectory(const NamedSequence& sequence, const std::string& name,
                               const std::filesystem::path& path) {
  const auto reference = Sequence::Open(sequence.path).FindReference();
  if (reference) return {{sequence.name, name}, path, Evaluate(path, *reference, Alignment::kSe3)};
  for (TrajectoryReader rows(path); rows.Next();) {
  }
  return {{sequence.name, name}, path};
}

std::vector<TrajectoryFile> OtherSystems(const std::vector<std::string>& words,
                                         const std::vector<NamedSequence>& sequences) {
  std::map<std::string, std::vector<std::string>> paths_by_name;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=', 1);
    if (equals == std::string::npos) throw InputError("--with needs NAME=FILE.tum, not " + word);
    paths_by_name[word.substr(0, equals)].push_back(word.substr(equals + 1));
  }
  std::vector<TrajectoryFile> others;
  for (const auto& [name, paths] : paths_by_name) {
    CheckName(name);
    if (name == "window" || name == "filter") throw InputError("--with: " + name + " is taken");
    if (paths.size() != sequences.size()) {
      throw InputError(fmt::format("--with: give {} once per sequence, so {} and not {} times",
                                   name, sequences.size(), paths.size()));
    }
    for (std::size_t i = 0; i < paths.size(); ++i) {
      others.push_back(ScoreTrajectory(sequences[i], name, paths[i]));
      if (others.back().errors && !others.back().errors->doubt.empty())
        throw InputError(others.back().errors->doubt);
      if (!others.back().errors && Sequence::Open(sequences[i].path).FindReference()) {
        throw InputError(fmt::format("{}: the ground truth of {} does not cover its stamps",
                                     paths[i], sequences[i].name));
      }
    }
  }
  return others;
}

/// Without ground truth, the trajectories are fitted to the first one.
ReportScene Overlay(const NamedSequence& sequence, const std::vector<TrajectoryFile>& files) {
  ReportScene scene{sequence.name};
  std::optional<TimeNs> origin_ns;
  for (const TrajectoryFile& file : files) {
    const std::optional<TrajectoryRow> first = TrajectoryReader(file.path).Next();
    if (first && !origin_ns) origin_ns = first->t_ns;
    const std::optional<Evaluation> fitted =
        file.errors ? file.errors : Evaluate(file.path, files.front().path, Alignment::kSe3);
    scene.trajectories.push_back(
        PlotTrajectory(file.label.variant, file.path, Sequence::Open(sequence.path).FindReference(),
                       fitted ? fitted->fit : Similarity(), origin_ns.value_or(0)));
  }
  return scene;
}

void AddSequence(const NamedSequence& sequence, std::vector<PlannedJob> jobs,
                 const std::vector<TrajectoryFile>& others, const std::filesystem::path& out,
                 std::vector<JobResult>& results, Report& page) {
  std::erase_if(jobs, [&](const PlannedJob& job) { return job.label.sequence != sequence.name; });
  for (const JobResult& result : CollectResults(jobs, out)) results.push_back(result);
  std::vector<TrajectoryFile> files;
  for (const PlannedJob& job : jobs) {
    if (!job.task->IsDone()) continue;
    files.push_back(ScoreTrajectory(sequence, job.label.variant, job.task->folder / "states.csv"));
  }
  for (const TrajectoryFile& other : others) {
    if (other.label.sequence != sequence.name) continue;
    files.push_back(other);
    results.push_back(ResultOfTrajectory(other.label, other.errors));
  }
  page.scenes.push_back(Overlay(sequence, files));
}

ExitCode CompareAndReport(const Arguments& arguments) {
  const std::filesystem::path out = arguments.Required("--out");
  const Experiment experiment = WindowAgainstFilter(arguments);
  const std::vector<PlannedJob> jobs = PlanJobs(ListJobs(experiment), out);
  const auto others = OtherSystems(arguments.All("--with"), experiment.sequences);
  CreateFolders(out);
  CompleteJobs(jobs, UsableCores());

  std::vector<JobResult> results;
  Report page{"Window against filter"};
  for (const NamedSequence& sequence : experiment.sequences) {
    AddSequence(sequence, jobs, others, out, results, page);
  }
  page.tables = {JobTable(results)};
  WriteResults(results, page, out);
  std::cout << fmt::format("{}\nResults   {}\n", FormatText(page.tables.front()),
                           (out / "report.html").string())
            << std::flush;

  ExitCode code = ReportUnfinished(jobs);
  for (const JobResult& result : results) {
    if (result.Succeeded() || result.report.empty()) continue;
    std::cerr << fmt::format("haltere: {}: {}\n", result.label.Describe(), result.reason);
    if (code == ExitCode::kDone) code = ExitCode::kEstimatorFailed;
  }
  return code;
}

}  // namespace

Command CompareCommand() {
  return {.name = "compare",
          .purpose = "Run the window and the filter on the same tracks, and compare them.",
          .syntax = {.usage = "haltere compare SEQUENCE... --out DIR [--with NAME=FILE.tum] "
                              "[--config PRESET|FILE] [--calib FILE] [key=value ...]",
                     .operands = {"SEQUENCE"},
                     .flags = {"--out", "--with", "--config", "--calib"},
                     .takes_assignments = true,
                     .repeats_last_operand = true},
          .help = kCompareHelp,
          .run = CompareAndReport};
}

}  // namespace haltere
