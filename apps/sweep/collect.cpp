#include "haltere/apps/sweep/collect.h"

#include <fstream>
#include <iostream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/apps/run/bad_stretches.h"
#include "haltere/apps/sweep/baselines.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

/// The errors that summary.json holds, and where. They serve if the reference is no longer there.
constexpr std::array<std::pair<const char*, const char*>, 7> kErrorPlaces = {{
    {"ate_m", "/ate_m/rmse"},
    {"ate_deg", "/ate_deg/rmse"},
    {"rpe_m", "/rpe_m/rmse"},
    {"rpe_deg", "/rpe_deg/rmse"},
    {"scale", "/scale"},
    {"nees_position", "/nees_position"},
    {"nees_orientation", "/nees_orientation"},
}};

Score StoredScore(const nlohmann::json& errors) {
  Score score;
  for (const auto& [column, place] : kErrorPlaces) {
    const nlohmann::json::json_pointer pointer(place);
    if (errors.contains(pointer) && errors[pointer].is_number())
      score.figures[column] = errors[pointer];
  }
  return score;
}

double FrontEndMs(const std::filesystem::path& folder, const nlohmann::json& stages) {
  double ms = 0;
  if (std::ifstream(folder / kFrontEndTimeFile) >> ms) return ms;
  return stages.at("decode").get<double>() + stages.at("track").get<double>();
}

std::map<std::string, double> CountsAndCosts(const PlannedJob& job, const nlohmann::json& summary) {
  const nlohmann::json& stages = summary.at("time").at("stage_ms");
  const double frames = std::max(summary.at("frames").get<double>(), 1.0);
  std::map<std::string, double> figures = {
      {"frames", summary.at("frames")},
      {"poses", summary.at("poses")},
      {"posed_percent", 100 * summary.at("poses").get<double>() / frames},
      {"resets", summary.at("resets").size()},
      {"recording_s", summary.at("recording_s")},
      {"back_end_ms", stages.at("estimate")},
      {"files_ms", stages.at("read").get<double>() + stages.at("write").get<double>()},
      {"memory_mb", summary.at("peak_memory_mb")}};
  if (job.has_front_end) figures["front_end_ms"] = FrontEndMs(job.task->folder, stages);
  if (job.asked.odometry.smooth)
    figures["smooth_ms"] = 1e3 * summary.at("time").at("smooth_s").get<double>() / frames;
  if (summary.contains("smoothed_errors")) {
    figures["smoothed_posed_percent"] =
        100 * summary.at("smoothed_errors").at("poses").get<double>() / frames;
  }
  return figures;
}

void ReadBadStretches(const nlohmann::json& summary, JobResult& result) {
  double covered_until_s = 0;
  for (const nlohmann::json& stored : summary.value("bad_stretches", nlohmann::json::array())) {
    const BadStretch stretch{stored.at("from_s"), stored.at("to_s"), stored.at("cause")};
    result.figures["bad_s"] +=
        std::max(0.0, stretch.to_s - std::max(stretch.from_s, covered_until_s));
    covered_until_s = std::max(covered_until_s, stretch.to_s);
    if (result.Succeeded())
      result.reason += (result.reason.empty() ? "bad from " : "; ") + stretch.InOneLine();
  }
}

// Releases up to 1.1.0 wrote only the poses, and a singular problem has NaN for its covariances.
std::filesystem::path SmoothedEstimateIn(const std::filesystem::path& folder) {
  std::ifstream states(folder / "states_smoothed.csv");
  bool is_usable = states.is_open();
  for (std::string row; is_usable && std::getline(states, row);) is_usable = !row.ends_with("nan");
  return folder / (is_usable ? "states_smoothed.csv" : "trajectory_smoothed.tum");
}

/// Gathers the results of one sequence.
class Collector {
 public:
  Collector(const Experiment& experiment, const Job& first_job)
      : alignment_(experiment.alignment), scorer_(experiment, first_job) {
    const NamedSequence& sequence = *first_job.sequence;
    if (sequence.simulation) return;
    const Sequence recording = Sequence::Open(sequence.path);
    recorded_reference_ = recording.FindReference();
    is_exact_ = recording.IsSimulated() && sequence.reference_sigma_m == 0;
  }

  JobResult OfJob(const PlannedJob& job, const std::filesystem::path& out) {
    JobResult result{.label = job.label, .has_exact_reference = is_exact_};
    if (job.asked.odometry.smooth) result.smoothed.emplace();
    if (!job.task->IsDone()) {
      const TaskFailure failure = job.task->ReadFailure();
      result.status = failure.status;
      result.reason = failure.reason;
      return result;
    }
    result.report = (job.task->folder / "report.html").lexically_relative(out);
    try {
      ReadRun(job, result);
    } catch (const nlohmann::json::exception&) {
      throw InputError(job.task->folder.string() + ": summary.json is damaged; remove the folder");
    }
    return result;
  }

  JobResult OfBaseline(const BaselineRun& run, const Job& job, const PlannedJob& planned) {
    JobResult result = ScoreBaseline(run, job, ReferenceOf(planned), scorer_);
    result.has_exact_reference = is_exact_;
    return result;
  }

 private:
  std::optional<std::filesystem::path> ReferenceOf(const PlannedJob& job) const {
    const std::filesystem::path simulated = job.task->folder / kGroundTruthFile;
    return job.task->IsDone() && PathExists(simulated) ? simulated : recorded_reference_;
  }

  Score ScoreOf(const PlannedJob& job, const std::filesystem::path& estimate,
                const nlohmann::json& stored) {
    if (const auto reference = ReferenceOf(job))
      return scorer_.Measure(job.label, estimate, *reference).value_or(Score());
    return alignment_ == Alignment::kSe3 ? StoredScore(stored) : Score();
  }

  void ReadRun(const PlannedJob& job, JobResult& result) {
    const std::filesystem::path& folder = job.task->folder;
    const nlohmann::json summary = nlohmann::json::parse(OpenInputFile(folder / "summary.json"));
    result.status = summary.at("status");
    result.reason = summary.at("reason");
    result.figures = CountsAndCosts(job, summary);
    ReadBadStretches(summary, result);
    if (!summary.contains("errors")) return;
    Score causal = ScoreOf(job, folder / "states.csv", summary["errors"]);
    result.figures.merge(causal.figures);
    result.curves = causal.curves;
    if (job.label.seed && PathExists(folder / kGroundTruthFile)) {
      result.curves.nees =
          NeesOverTime(folder / "states.csv", folder / "velocity_bias_covariance.csv",
                       folder / kGroundTruthFile);
    }
    if (!summary.contains("smoothed_errors")) return;
    const Score smoothed = ScoreOf(job, SmoothedEstimateIn(folder), summary["smoothed_errors"]);
    for (const auto& [column, value] : smoothed.figures)
      result.figures[JobResult::kSmoothed + column] = value;
    result.smoothed = smoothed.curves;
  }

  Alignment alignment_;
  Scorer scorer_;
  std::optional<std::filesystem::path> recorded_reference_;
  bool is_exact_ = true;
};

}  // namespace

std::vector<JobResult> CollectResults(const Experiment& experiment, const std::vector<Job>& jobs,
                                      const std::vector<PlannedJob>& planned,
                                      const std::filesystem::path& out) {
  const std::vector<BaselineRun> baselines = ListBaselineRuns(experiment, jobs);
  std::vector<JobResult> results;
  for (std::size_t i = 0; i < jobs.size();) {
    const Job& first = jobs[i];
    Collector collector(experiment, first);
    for (; i < jobs.size() && jobs[i].sequence == first.sequence; ++i)
      results.push_back(collector.OfJob(planned[i], out));
    for (const BaselineRun& run : baselines) {
      if (jobs[run.job].sequence == first.sequence)
        results.push_back(collector.OfBaseline(run, jobs[run.job], planned[run.job]));
    }
  }
  MarkPartialRuns(results);
  return results;
}

ExitCode ReportUnfinished(const std::vector<PlannedJob>& jobs) {
  int unfinished = 0;
  bool crashed = false;
  for (const PlannedJob& job : jobs) {
    if (job.task->IsDone()) continue;
    ++unfinished;
    crashed = crashed || job.task->ReadFailure().status == "crashed";
  }
  if (unfinished == 0) return ExitCode::kDone;
  std::cerr << fmt::format("haltere: {} of {} jobs are not done; running again does just those\n",
                           unfinished, jobs.size());
  return crashed ? ExitCode::kInternalError : ExitCode::kBadInput;
}

}  // namespace haltere
