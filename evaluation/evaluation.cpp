#include "haltere/evaluation/evaluation.h"

#include "haltere/evaluation/reference_trajectory.h"

namespace haltere {
namespace {

double ReferencePathLength(const std::vector<PosePair>& pairs) {
  double length_m = 0;
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    length_m += (pairs[i].reference.position - pairs[i - 1].reference.position).norm();
  }
  return length_m;
}

}  // namespace

std::optional<Evaluation> Evaluate(const std::filesystem::path& estimate,
                                   const std::filesystem::path& reference, Alignment alignment) {
  TrajectoryReader estimate_rows(estimate);
  ReferenceTrajectory reference_poses(reference);
  Evaluation result{.alignment = alignment};
  std::vector<PosePair> pairs;
  NeesAverage nees;
  while (const std::optional<TrajectoryRow> row = estimate_rows.Next()) {
    ++result.poses;
    const std::optional<Pose> reference_pose = reference_poses.At(row->t_ns);
    if (!reference_pose) continue;
    pairs.push_back({row->t_ns, row->T_world_imu, *reference_pose});
    if (row->covariance) nees.Add(pairs.back(), *row->covariance);
  }
  result.matched_poses = static_cast<int>(pairs.size());
  if (result.matched_poses < Evaluation::kMinPoses) return std::nullopt;

  result.path_length_m = ReferencePathLength(pairs);
  result.scale = Align(pairs, Alignment::kSim3).scale;
  result.fit = Align(pairs, alignment);
  for (PosePair& pair : pairs) pair.estimate = result.fit * pair.estimate;
  result.ate = AbsoluteErrors(pairs);
  result.rpe = RelativeErrors(pairs, Evaluation::kRpeIntervalS);
  result.nees = nees.Mean();
  return result;
}

}  // namespace haltere
