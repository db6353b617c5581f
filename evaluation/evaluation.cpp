#include "haltere/evaluation/evaluation.h"

#include "haltere/evaluation/reference_trajectory.h"

namespace haltere {
namespace {

// Visits the poses that the reference covers, and returns the count of all.
int VisitPairs(const Trajectory& estimate, const Trajectory& reference,
               const std::function<void(const PosePair&, const TrajectoryRow&)>& visit) {
  const PoseStream next = estimate.Open();
  ReferenceTrajectory reference_poses(reference);
  int poses = 0;
  for (; const std::optional<TrajectoryRow> row = next(); ++poses) {
    const std::optional<Pose> reference_pose = reference_poses.At(row->t_ns);
    if (reference_pose) visit({row->t_ns, row->T_world_imu, *reference_pose}, *row);
  }
  return poses;
}

}  // namespace

// Two passes, to fit and then to score, so that a long run's poses need not be held.
std::optional<Evaluation> Evaluate(const std::filesystem::path& estimate_file,
                                   const std::filesystem::path& reference_file,
                                   Alignment alignment) {
  const Trajectory estimate(estimate_file);
  const Trajectory reference(reference_file);
  Evaluation result{.alignment = alignment};
  Aligner aligner;
  NeesAverage nees;
  Vec3 last_position = Vec3::Zero();
  result.poses =
      VisitPairs(estimate, reference, [&](const PosePair& pair, const TrajectoryRow& row) {
        if (result.matched_poses++ > 0) {
          result.path_length_m += (pair.reference.position - last_position).norm();
        }
        last_position = pair.reference.position;
        aligner.Add(pair.estimate.position, pair.reference.position);
        if (row.covariance) nees.Add(pair, *row.covariance);
      });
  if (result.matched_poses < Evaluation::kMinPoses) return std::nullopt;
  result.scale = aligner.Fit(Alignment::kSim3).scale;
  result.fit = aligner.Fit(alignment);
  result.nees = nees.Mean();

  ErrorSamples absolute;
  RelativeErrors relative(Evaluation::kRpeIntervalS);
  VisitPairs(estimate, reference, [&](const PosePair& pair, const TrajectoryRow& /*row*/) {
    const Pose fitted = result.fit * pair.estimate;
    absolute.Add(fitted, pair.reference);
    relative.Add({pair.t_ns, fitted, pair.reference});
  });
  result.ate = absolute.Statistics().value();
  result.rpe = relative.Finish();
  return result;
}

}  // namespace haltere
