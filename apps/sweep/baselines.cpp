#include "haltere/apps/sweep/baselines.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/evaluation/coverage.h"

namespace haltere {
namespace {

void CheckColumnNames(const Experiment& experiment) {
  std::set<std::string> names;
  const auto claim = [&](const std::string& name) {
    if (!names.insert(name).second) throw InputError("the name " + Quoted(name) + " is taken");
  };
  for (const Variant& variant : experiment.variants) {
    claim(variant.name);
    if (!variant.settings.odometry.smooth) continue;
    claim(CausalName(variant.name));
    claim(SmoothedName(variant.name));
  }
  for (const Baseline& baseline : experiment.baselines) {
    CheckName(baseline.name);
    claim(baseline.name);
  }
}

}  // namespace

std::vector<BaselineRun> ListBaselineRuns(const Experiment& experiment,
                                          const std::vector<Job>& jobs) {
  CheckColumnNames(experiment);
  std::map<std::string, std::vector<std::size_t>> repeats;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (jobs[i].label.variant == experiment.variants.front().name)
      repeats[jobs[i].label.sequence].push_back(i);
  }
  std::vector<BaselineRun> runs;
  for (const Baseline& baseline : experiment.baselines) {
    for (const auto& [sequence, files, place] : baseline.sequences) {
      const std::vector<std::size_t>& own = repeats.at(sequence);
      if (files.size() > own.size()) {
        throw InputError(
            fmt::format("{}: {} has {} files for {}, which has only {} of the repeats that seeds "
                        "and start_s give",
                        place, baseline.name, files.size(), sequence, own.size()));
      }
      for (std::size_t i = 0; i < files.size(); ++i) {
        runs.push_back({jobs[own[i]].label, files[i], own[i]});
        runs.back().label.variant = baseline.name;
      }
    }
  }
  return runs;
}

// A simulation's ground truth is yet to be written, so there only the stamps are checked.
void CheckBaselines(const Experiment& experiment, const std::vector<Job>& jobs) {
  for (const BaselineRun& run : ListBaselineRuns(experiment, jobs)) {
    const Job& job = jobs[run.job];
    Scorer scorer(experiment, job);
    const NamedSequence& sequence = *job.sequence;
    ScoreBaseline(
        run, job,
        sequence.simulation ? std::nullopt : Sequence::Open(sequence.path).FindReference(), scorer);
  }
}

JobResult ScoreBaseline(const BaselineRun& run, const Job& job,
                        const std::optional<std::filesystem::path>& reference, Scorer& scorer) {
  const std::vector<TimeNs> frames_ns = FrameTimesOf(job);
  const Coverage coverage = CoverageOf(Trajectory(run.file), frames_ns);
  JobResult result{run.label, "ok"};
  if (coverage.poses == 0) {
    result.status = "partial";
    result.reason = "it has no poses";
  } else if (reference) {
    const std::optional<Score> score = scorer.Measure(run.label, run.file, *reference);
    if (!score) {
      throw InputError(fmt::format("{}: the ground truth of {} does not cover its stamps",
                                   run.file.string(), run.label.sequence));
    }
    if (!score->order_warning.empty()) throw InputError(score->order_warning);
    result.figures = score->figures;
    result.curves = score->curves;
  } else if (coverage.poses_outside == coverage.poses) {
    throw InputError(fmt::format("{}: none of its stamps is within the frames of {}",
                                 run.file.string(), run.label.sequence));
  }
  const auto frames = static_cast<double>(frames_ns.size());
  result.figures["frames"] = frames;
  result.figures["poses"] = coverage.poses;
  result.figures["posed_percent"] = 100 * coverage.covered_frames / frames;
  result.figures["recording_s"] = ToSeconds(frames_ns.back() - frames_ns.front());
  result.figures["outside_percent"] = 100.0 * coverage.poses_outside / std::max(coverage.poses, 1);
  return result;
}

}  // namespace haltere
