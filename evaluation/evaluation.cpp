#include "haltere/evaluation/evaluation.h"

#include <fmt/format.h>

#include "haltere/evaluation/fitted_nees.h"
#include "haltere/evaluation/reference_trajectory.h"
#include "haltere/evaluation/rotation_fit.h"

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

ErrorStatistics AnglesAfter(const Quat& rotation, const TrajectoryPair& files, double max_gap_s) {
  ReferenceTrajectory reference(files.reference, max_gap_s);
  ErrorSamples errors;
  VisitPairs(files.estimate, reference, [&](const PosePair& pair, const TrajectoryRow& /*row*/) {
    errors.Add(Pose{rotation} * pair.estimate, pair.reference);
  });
  return errors.Statistics().value().rotation_deg;
}

}  // namespace

std::optional<Evaluation> Evaluate(const std::filesystem::path& estimate,
                                   const std::filesystem::path& reference, Alignment alignment,
                                   const PairOptions& options) {
  return Evaluate(OpenPair(estimate, reference, options), alignment, options);
}

// Two passes, to fit and then to score, so that a long run's poses need not be held.
std::optional<Evaluation> Evaluate(const TrajectoryPair& files, Alignment alignment,
                                   const PairOptions& options) {
  const Trajectory& estimate = files.estimate;
  ReferenceTrajectory reference(files.reference, options.max_gap_s);
  Evaluation result{.alignment = alignment,
                    .max_gap_s = reference.max_gap_s(),
                    .order_warning = files.order_warning};
  Aligner aligner;
  RotationFit rotation;
  NeesAverage nees;
  ExpectedAte expected;
  Vec3 last_position = Vec3::Zero();
  result.poses =
      VisitPairs(estimate, reference, [&](const PosePair& pair, const TrajectoryRow& row) {
        if (result.matched_poses++ > 0) {
          result.path_length_m += (pair.reference.position - last_position).norm();
        }
        last_position = pair.reference.position;
        aligner.Add(pair.estimate.position, pair.reference.position);
        rotation.Add(pair);
        if (!row.covariance) return;
        nees.Add(pair, *row.covariance);
        expected.Add(pair.t_ns, pair.estimate.position, row.covariance->topLeftCorner<3, 3>());
      });
  if (result.matched_poses < Evaluation::kMinPoses) return std::nullopt;
  result.poses_in_gaps = reference.times_in_holes();
  result.scale = aligner.Fit(Alignment::kSim3).scale;
  result.fit = aligner.Fit(alignment);
  result.nees = nees.Mean();
  result.expected_ate_m = expected.RootMeanSquare();

  reference = ReferenceTrajectory(files.reference, result.max_gap_s);
  const Pose rigid_fit = aligner.Fit(Alignment::kSe3).motion;
  double rigid_squares = 0;
  ErrorSamples absolute;
  RelativeErrors relative(Evaluation::kRpeIntervalS);
  VisitPairs(estimate, reference, [&](const PosePair& pair, const TrajectoryRow& /*row*/) {
    const Pose fitted = result.fit * pair.estimate;
    absolute.Add(fitted, pair.reference);
    relative.Add({pair.t_ns, fitted, pair.reference});
    rigid_squares += (rigid_fit * pair.estimate.position - pair.reference.position).squaredNorm();
  });
  result.ate = absolute.Statistics().value();
  result.rpe = relative.Finish();
  if (result.expected_ate_m) {
    result.nees_fitted = FittedNees(std::sqrt(rigid_squares / result.matched_poses),
                                    *result.expected_ate_m, options.reference_sigma_m);
  }
  result.rotation_undetermined = rotation.IsUndetermined(alignment, result.ate.position_m.rmse);
  if (result.rotation_undetermined) {
    result.ate.rotation_deg =
        AnglesAfter(rotation.FromOrientations(alignment), files, result.max_gap_s);
  }
  return result;
}

std::vector<PosePair> FittedPairs(const TrajectoryPair& files, const Evaluation& evaluation) {
  ReferenceTrajectory reference(files.reference, evaluation.max_gap_s);
  std::vector<PosePair> pairs;
  VisitPairs(files.estimate, reference, [&](const PosePair& pair, const TrajectoryRow& /*row*/) {
    pairs.push_back({pair.t_ns, evaluation.fit * pair.estimate, pair.reference});
  });
  return pairs;
}

std::string DescribeRotationError(const Evaluation& evaluation) {
  if (evaluation.rotation_undetermined) return "an undetermined rotation";
  return fmt::format("{:.2f} deg", evaluation.ate.rotation_deg.rmse);
}

std::string DescribeScale(double scale) {
  constexpr double kUnnoticed = 5e-5;
  if (!(scale > 0)) return "unrelated in size";
  if (std::abs(scale - 1) < kUnnoticed) return "true to size";
  return fmt::format("{:.2f}% too {}", 100 * std::abs(1 / scale - 1),
                     scale < 1 ? "large" : "small");
}

}  // namespace haltere
