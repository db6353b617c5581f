#include "haltere/apps/sweep/plan.h"

#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/run/track_sequence.h"
#include "haltere/apps/sweep/fingerprint.h"
#include "haltere/apps/sweep/job_checker.h"
#include "haltere/apps/sweep/task_pool.h"
#include "haltere/config/option_text.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

/// A sequence as a task reads it.
struct JobInput {
  std::filesystem::path path;
  std::vector<std::filesystem::path> calibration_files;
  std::string fingerprint;      ///< Takes in the program's.
  std::vector<TaskPtr> makers;  ///< None for a recording.
  std::string content;          ///< A fingerprint that leaves the program out.
};

JobInput OutputOf(const Task& task, const std::string& content = "") {
  return {task.folder, {}, task.fingerprint, {std::make_shared<const Task>(task)}, content};
}

// Beside shared tracks that cannot stand in for their images in the window.
constexpr const char* kScarceCornersFile = "scarce_corners";

bool NeedsImagesAfterAll(const OdometryOptions& options, const JobInput& tracks) {
  return options.backend == BackendKind::kWindow && options.window.direct_points_when_scarce &&
         PathExists(tracks.path / kScarceCornersFile);
}

bool BackEndReadsImages(const OdometryOptions& options) {
  if (options.smooth || options.loop_closure) return true;
  return options.backend == BackendKind::kFilter
             ? options.map.own_landmarks
             : options.window.visual_factors != VisualFactors::kReprojection;
}

RunObserver WarningsOf(const std::string& name) {
  return {.warn = [name](const std::string& text) {
    std::cerr << fmt::format("warning: {}: {}\n", name, text);
  }};
}

RunRequest RequestFor(const JobInput& input, const Settings& settings,
                      const std::filesystem::path& out, const std::string& title) {
  return {input.path, out, input.calibration_files, settings, std::nullopt, title};
}

void KeepGroundTruth(const JobInput& input, const std::filesystem::path& folder) {
  const std::filesystem::path source = Sequence::Under(input.path).GroundTruth();
  std::error_code no_links;
  std::filesystem::create_hard_link(source, folder / kGroundTruthFile, no_links);
  if (no_links) std::filesystem::copy_file(source, folder / kGroundTruthFile);
}

// Release 1.1.0 stored a digest of this text. What came later stays out unless it is in use, so
// that its jobs are still known.
std::string SimulationText(SimulationSettings settings) {
  OptionTable table;
  settings.output.Declare(table);
  settings.simulator.Declare(table);
  if (!settings.files.empty()) settings.DeclareFiles(table);
  std::string text = FormatYaml(table);
  OptionTable aids;
  aids.AddGroup("wheels", settings.output.wheels);
  aids.AddGroup("gnss", settings.output.gnss);
  const auto leave_out = [&](const std::string& part) { text.erase(text.find(part), part.size()); };
  if (settings.output.wheels.rate_hz == 0 && settings.output.gnss.rate_hz == 0)
    leave_out(FormatYaml(aids));
  leave_out(" or drive");
  OptionTable rig;
  settings.simulator.DeclareLargerRig(rig);
  OptionTable usual_rig;
  SimulatorOptions usual;
  usual.DeclareLargerRig(usual_rig);
  if (FormatYaml(rig) == FormatYaml(usual_rig)) leave_out(FormatYaml(rig));
  return text;
}

std::string SeedSuffix(const JobLabel& label) {
  return label.seed ? fmt::format(".seed{}", *label.seed) : "";
}

class Planner {
 public:
  explicit Planner(std::filesystem::path out) : out_(std::move(out)) {}

  PlannedJob Plan(const Job& job) {
    const JobInput source = job.sequence->simulation ? Simulation(job) : Recording(*job.sequence);
    JobInput input = source;
    Settings settings = job.settings;
    const bool replays = HasImages(*job.sequence) && !BackEndReadsImages(settings.odometry);
    if (replays) {
      input = Tracks(job, input);
      settings.start_s = settings.duration_s = 0;  // The tracks hold just that stretch.
      settings.imu = {};                           // And its readings, converted.
    }
    const JobLabel& label = job.label;
    const std::string name = label.Describe();
    const std::string start = label.start_s ? fmt::format(".start{}", *label.start_s) : "";
    std::vector<TaskPtr> inputs = input.makers;
    std::string fingerprint = input.fingerprint + FormatSettings(settings);
    std::optional<std::filesystem::path> screening;
    if (job.screener) {
      inputs.push_back(Plan(*job.screener).task);
      fingerprint += inputs.back()->fingerprint;
      screening = inputs.back()->folder;
    }
    const TaskPtr task = std::make_shared<const Task>(Task{
        name,
        out_ / "runs" / FolderName(label.sequence) /
            (FolderName(label.variant) + SeedSuffix(label) + start),
        Digest(fingerprint), inputs,
        [=, asked = job.settings, build = program_](const std::filesystem::path& folder) {
          WriteWholeFile(folder / kOriginFile, fmt::format("{}\n{}\n", build, source.content));
          if (!source.makers.empty()) KeepGroundTruth(input, folder);
          const bool on_tracks = replays && !NeedsImagesAfterAll(asked.odometry, input);
          RunRequest request = on_tracks ? RequestFor(input, settings, folder, name)
                                         : RequestFor(source, asked, folder, name);
          request.screening = screening;
          request.is_on_own_tracks = on_tracks;
          for (const std::string& note : RunSequence(request, WarningsOf(name)).notes)
            std::cerr << fmt::format("note: {}: {}\n", name, note);
          if (!on_tracks) return;
          std::filesystem::copy_file(input.path / kFrontEndTimeFile, folder / kFrontEndTimeFile);
        }});
    return {label,    task,          HasImages(*job.sequence), settings, job.settings,
            program_, source.content};
  }

 private:
  JobInput Recording(const NamedSequence& sequence) {
    std::string& fingerprint = recording_fingerprints_[sequence.name];
    if (fingerprint.empty()) {
      fingerprint = RecordingFingerprint(sequence.path, sequence.calibration_files);
    }
    return {sequence.path, sequence.calibration_files, program_ + fingerprint, {}, fingerprint};
  }

  JobInput Simulation(const Job& job) const {
    SimulationSettings settings = *job.sequence->simulation;
    settings.simulator.seed = job.label.seed.value_or(settings.simulator.seed);
    const std::string content = SimulationText(settings) + FilesFingerprint(settings.files);
    return OutputOf(
        {fmt::format("simulating {}, seed {}", job.label.sequence, settings.simulator.seed),
         out_ / "simulated" / (FolderName(job.label.sequence) + SeedSuffix(job.label)),
         Digest(program_ + content),
         {},
         [settings](const std::filesystem::path& folder) {
           WriteSimulation(Simulator(settings.simulator), settings.output, folder);
         }},
        Digest(content));
  }

  JobInput Tracks(const Job& job, const JobInput& images) const {
    const std::string front_end = Digest(FrontEndSettings(job));
    const std::string name = "tracking " + job.label.sequence + SeedSuffix(job.label);
    return OutputOf({name,
                     out_ / "tracks" /
                         (FolderName(job.label.sequence) + SeedSuffix(job.label) + '.' + front_end),
                     Digest(images.fingerprint + front_end), images.makers,
                     [=, settings = job.settings](const std::filesystem::path& folder) {
                       const auto [ms, scarce] = TrackSequence(
                           RequestFor(images, settings, folder, ""), WarningsOf(name));
                       WriteWholeFile(folder / kFrontEndTimeFile, fmt::format("{:.3f}\n", ms));
                       if (scarce) WriteWholeFile(folder / kScarceCornersFile, "");
                     }});
  }

  std::filesystem::path out_;
  std::string program_ = ProgramFingerprint();
  std::map<std::string, std::string> recording_fingerprints_;
};

}  // namespace

std::vector<PlannedJob> PlanJobs(const std::vector<Job>& jobs, const std::filesystem::path& out) {
  JobChecker checker;
  Planner planner(out);
  std::vector<PlannedJob> planned;
  for (const Job& job : jobs) {
    checker.Check(job);
    planned.push_back(planner.Plan(job));
  }
  return planned;
}

void CompleteJobs(const std::vector<PlannedJob>& jobs, int processes) {
  std::vector<TaskPtr> missing;
  for (const PlannedJob& job : jobs) {
    if (!job.task->IsDone()) missing.push_back(job.task);
  }
  std::cerr << fmt::format("Jobs: {} to do, {} done already\n", missing.size(),
                           jobs.size() - missing.size());
  CompleteTasks(missing, processes);
}

}  // namespace haltere
