#include "haltere/apps/sweep/scoring.h"

#include "haltere/apps/run/run_request.h"
#include "haltere/core/errors.h"
#include "haltere/evaluation/reference_trajectory.h"

namespace haltere {
namespace {

std::map<std::string, double> FiguresOf(const Evaluation& errors, const DistanceErrors& relative) {
  std::map<std::string, double> figures = {{"ate_m", errors.ate.position_m.rmse},
                                           {"scale", errors.scale}};
  if (errors.rotation_undetermined) {
    figures["rotation_undetermined"] = 1;
  } else {
    figures["ate_deg"] = errors.ate.rotation_deg.rmse;
  }
  if (errors.rpe) {
    figures["rpe_m"] = errors.rpe->position_m.rmse;
    figures["rpe_deg"] = errors.rpe->rotation_deg.rmse;
  }
  if (errors.nees) {
    figures["nees_position"] = errors.nees->position;
    figures["nees_orientation"] = errors.nees->orientation;
  }
  if (errors.nees_fitted) figures["nees_fitted"] = *errors.nees_fitted;
  for (const auto& [name, segments] :
       {std::pair("relative", relative.overall), std::pair("kitti", relative.kitti)}) {
    if (segments.segments == 0) continue;
    figures[name + std::string("_percent")] = segments.percent;
    figures[name + std::string("_deg_per_m")] = segments.deg_per_m;
  }
  std::erase_if(figures, [](const auto& it) { return !std::isfinite(it.second); });
  return figures;
}

// The stride follows from the frames alone, so the path with the most points is the longest.
void KeepPaths(const std::vector<PosePair>& pairs, std::size_t frames, ResultCurves& curves) {
  constexpr std::size_t kUsualPoints = 1000;
  const std::size_t stride = 1 + frames / kUsualPoints;
  for (std::size_t i = 0; i < pairs.size(); i += stride) {
    curves.path.emplace_back(pairs[i].estimate.position.head<2>());
    curves.true_path.emplace_back(pairs[i].reference.position.head<2>());
  }
}

}  // namespace

std::vector<TimeNs> FrameTimesOf(const Job& job) {
  const NamedSequence& sequence = *job.sequence;
  const Settings& settings = job.settings;
  std::vector<TimeNs> frames_ns;
  if (sequence.simulation) {
    SimulatorOptions options = sequence.simulation->simulator;
    options.seed = job.label.seed.value_or(options.seed);
    frames_ns = Simulator(options).frame_times_ns();
    const TimeNs start_ns = frames_ns.at(0) + ToNanoseconds(settings.start_s);
    const TimeNs end_ns = start_ns + ToNanoseconds(settings.duration_s);
    std::erase_if(frames_ns, [&](TimeNs t_ns) {
      return t_ns < start_ns || (settings.duration_s > 0 && t_ns >= end_ns);
    });
    if (frames_ns.empty())
      throw InputError(job.label.Describe() + ": start_s and duration_s leave no frame");
    return frames_ns;
  }
  const Subject subject = SubjectOf({.sequence = sequence.path,
                                     .calibration_files = sequence.calibration_files,
                                     .settings = settings});
  SequenceReader steps = subject.Read();
  while (const std::optional<SequenceStep> step = steps.Next())
    frames_ns.push_back(step->frame.t_ns + ToNanoseconds(subject.calibration.time_offset_s));
  return frames_ns;
}

std::optional<Score> Scorer::Measure(const JobLabel& label, const std::filesystem::path& estimate,
                                     const std::filesystem::path& reference) {
  if (!reference_ || reference_->path() != reference)
    reference_ = OpenTrajectory(reference).InMemory();
  const TrajectoryPair files = SettleOrder(OpenTrajectory(estimate).InMemory(), *reference_);
  const std::optional<Evaluation> errors = Evaluate(
      files, experiment_.alignment, {.reference_sigma_m = first_job_.sequence->reference_sigma_m});
  if (!errors) return std::nullopt;
  if (frames_ == 0) SurveyPath(files.reference);
  const std::vector<PosePair> pairs = FittedPairs(files, *errors);
  const DistanceErrors relative = ErrorsOverDistance(pairs, lengths_m_);
  Score score{FiguresOf(*errors, relative), {relative.by_length_m}, errors->order_warning};
  if (label.seed == first_job_.label.seed && label.start_s == first_job_.label.start_s)
    KeepPaths(pairs, frames_, score.curves);
  return score;
}

void Scorer::SurveyPath(const Trajectory& reference) {
  ReferenceTrajectory poses(reference);
  double path_m = 0;
  std::optional<Vec3> last;
  for (const TimeNs t_ns : FrameTimesOf(first_job_)) {
    ++frames_;
    const std::optional<Pose> pose = poses.At(t_ns);
    if (!pose) continue;
    if (last) path_m += (pose->position - *last).norm();
    last = pose->position;
  }
  lengths_m_ =
      experiment_.distances_m.empty() ? UsualSegmentLengths(path_m) : experiment_.distances_m;
}

}  // namespace haltere
