#include "haltere/evaluation/evaluation.h"

#include <fmt/format.h>

#include "haltere/evaluation/reference_trajectory.h"

namespace haltere {
namespace {

// Visits the poses that the reference covers, and returns the count of all.
int VisitPairs(const Trajectory& estimate, ReferenceTrajectory& reference_poses,
               const std::function<void(const PosePair&, const TrajectoryRow&)>& visit) {
  const PoseStream next = estimate.Open();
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
                                   const std::filesystem::path& reference_file, Alignment alignment,
                                   const PairOptions& options) {
  const TrajectoryPair files = OpenPair(estimate_file, reference_file, options);
  const Trajectory& estimate = files.estimate;
  ReferenceTrajectory reference(files.reference, options.max_gap_s);
  Evaluation result{
      .alignment = alignment, .max_gap_s = reference.max_gap_s(), .doubt = files.doubt};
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
  result.poses_in_gaps = reference.times_in_holes();
  result.scale = aligner.Fit(Alignment::kSim3).scale;
  result.fit = aligner.Fit(alignment);
  result.nees = nees.Mean();

  reference = ReferenceTrajectory(files.reference, result.max_gap_s);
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

std::string DescribeScale(double scale) {
  constexpr double kUnnoticed = 5e-5;
  if (!(scale > 0)) return "unrelated in size";
  if (std::abs(scale - 1) < kUnnoticed) return "true to size";
  return fmt::format("{:.2f}% too {}", 100 * std::abs(1 / scale - 1),
                     scale < 1 ? "large" : "small");
}

}  // namespace haltere
