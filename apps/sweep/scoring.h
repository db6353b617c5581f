#pragma once

#include "haltere/apps/sweep/experiment.h"
#include "haltere/evaluation/evaluation.h"

namespace haltere {

/// What a sweep makes of one trajectory.
struct Score {
  std::map<std::string, double> figures;  ///< As JobResult::figures.
  ResultCurves curves;
  std::string order_warning;  ///< See TrajectoryPair.
};

/// The frames that a job is given, on the IMU's clock. Throws InputError, also if there are none.
std::vector<TimeNs> FrameTimesOf(const Job& job);

/// Scores all the trajectories of one sequence alike: with one alignment, over the same lengths.
class Scorer {
 public:
  /// The lengths follow from the frames of `first_job`, unless the experiment lists them.
  Scorer(const Experiment& experiment, const Job& first_job)
      : experiment_(experiment), first_job_(first_job) {}

  /// Empty if the two share too few poses. Throws InputError.
  std::optional<Score> Measure(const JobLabel& label, const std::filesystem::path& estimate,
                               const std::filesystem::path& reference);

 private:
  void SurveyPath(const Trajectory& reference);

  const Experiment& experiment_;
  const Job& first_job_;
  std::optional<Trajectory> reference_;  ///< The latest, in memory.
  std::size_t frames_ = 0;
  std::vector<double> lengths_m_;
};

}  // namespace haltere
