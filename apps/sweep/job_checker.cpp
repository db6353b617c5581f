#include "haltere/apps/sweep/job_checker.h"

#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/run/run_checks.h"
#include "haltere/config/option_text.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/sequence_reader.h"

namespace haltere {
namespace {

std::vector<int> SimulatedNumbers(const SimulatorOptions& options) {
  std::vector<int> numbers(options.CameraCount());
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

// Release 1.1.0 knew the first two rigs, and stored a digest of what stands for them here.
std::string RigText(const Job& job) {
  const NamedSequence& sequence = *job.sequence;
  const std::string& choice = job.settings.odometry.cameras;
  std::vector<int> present = {0, 1};
  if (choice == "auto")
    present = sequence.simulation ? SimulatedNumbers(sequence.simulation->simulator)
                                  : Sequence::Open(sequence.path).CameraNumbers();
  const std::vector<int> numbers = ChosenNumbers(choice, present);
  const std::string depth = job.settings.odometry.depth ? "" : " without depth";
  if (numbers == std::vector{0}) return "false" + depth;
  return (numbers == std::vector{0, 1} ? "true" : fmt::format("{}", fmt::join(numbers, ","))) +
         depth;
}

void CheckRecording(const NamedSequence& recording, const Settings& settings) {
  const Subject subject = SubjectOf({.sequence = recording.path,
                                     .calibration_files = recording.calibration_files,
                                     .settings = settings});
  SequenceReader steps = subject.Read();
  CheckBeforeRun(subject, Survey(subject, steps));
  while (steps.Next()) {
  }
  if (const std::optional<std::filesystem::path> reference = subject.sequence.FindReference()) {
    TrajectoryReader poses(*reference);
    while (poses.Next()) {
    }
  }
}

void CheckSimulation(const SimulatorOptions& options, const Settings& settings) {
  const std::string& choice = settings.odometry.cameras;
  if (ChosenNumbers(choice, SimulatedNumbers(options)).back() >= options.CameraCount()) {
    throw InputError(fmt::format("cameras={} needs a simulation with {}", choice,
                                 choice == "stereo" ? "stereo: true" : "more cameras"));
  }
  const Simulator simulator(options);
  const std::vector<TimeNs>& times_ns = simulator.frame_times_ns();
  if (times_ns.empty() || ToNanoseconds(settings.start_s) > times_ns.back() - times_ns.front()) {
    throw InputError(fmt::format("start_s={} is after the last simulated frame", settings.start_s));
  }
}

}  // namespace

bool HasImages(const NamedSequence& sequence) {
  return sequence.simulation ? sequence.simulation->output.output == SimulatedCameraData::kImages
                             : !Sequence::Open(sequence.path).HoldsTracks();
}

std::string FrontEndSettings(const Job& job) {
  Settings settings = job.settings;
  OptionTable table;
  settings.odometry.tracker.Declare(table);
  settings.imu.Declare(table);
  return fmt::format("{} {} {} {} {}\n{}", RigText(job), settings.start_s, settings.duration_s,
                     settings.time_offset_s, settings.image_bits, FormatYaml(table));
}

void JobChecker::Check(const Job& job) {
  const NamedSequence& sequence = *job.sequence;
  const OdometryOptions& options = job.settings.odometry;
  try {
    if (options.backend == BackendKind::kWindow &&
        options.window.visual_factors != VisualFactors::kReprojection && !HasImages(sequence)) {
      throw InputError("photometric factors need images, and this sequence holds only tracks");
    }
    if (!checked_inputs_.emplace(sequence.name, FrontEndSettings(job)).second) return;
    if (sequence.simulation) {
      CheckSimulation(sequence.simulation->simulator, job.settings);
    } else {
      CheckRecording(sequence, job.settings);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", job.label.Describe(), error.what()));
  }
}

}  // namespace haltere
