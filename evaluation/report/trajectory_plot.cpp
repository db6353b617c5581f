#include "haltere/evaluation/report/trajectory_plot.h"

#include "haltere/evaluation/reference_trajectory.h"
#include "haltere/evaluation/trajectory_pair.h"

namespace haltere {
namespace {

void AppendMetresAndDegrees(const Vec6& step, Series::Row& row) {
  AppendXyz(step.head<3>(), row);
  AppendXyz(step.tail<3>() / kRadiansPerDegree, row);
}

Series::Row ErrorRow(double t_s, const TrajectoryRow& estimate, const Pose& truth,
                     const Similarity& fit, const Pose& T_estimate_reference) {
  Series::Row row = {t_s};
  AppendXyz(truth.position, row);
  const Vec6 fitted = (fit * estimate.T_world_imu).Minus(truth);
  row.push_back(fitted.head<3>().norm());
  row.push_back(fitted.tail<3>().norm() / kRadiansPerDegree);
  AppendMetresAndDegrees(estimate.T_world_imu.Minus(T_estimate_reference * truth), row);
  const Vec6 variances = estimate.covariance.value_or(Mat6::Zero()).diagonal();
  AppendMetresAndDegrees(3 * variances.cwiseMax(0).cwiseSqrt(), row);
  return row;
}

}  // namespace

TrajectoryPlot PlotTrajectory(const std::string& name, const std::filesystem::path& estimate,
                              const std::optional<std::filesystem::path>& reference,
                              const Similarity& fit, TimeNs origin_ns) {
  TrajectoryPlot plot{.name = name};
  const auto pair = reference ? std::optional(OpenPair(estimate, *reference)) : std::nullopt;
  const PoseStream next = (pair ? pair->estimate : Trajectory(estimate)).Open();
  std::optional<ReferenceTrajectory> true_poses;
  if (pair) true_poses.emplace(pair->reference);
  std::optional<Pose> T_estimate_reference;
  while (const std::optional<TrajectoryRow> row = next()) {
    const double t_s = ToSeconds(row->t_ns - origin_ns);
    plot.has_covariance = row->covariance.has_value();
    plot.path.rows.Offer([&] {
      Series::Row position = {t_s};
      AppendXyz((fit * row->T_world_imu).position, position);
      return position;
    });
    const std::optional<Pose> truth = true_poses ? true_poses->At(row->t_ns) : std::nullopt;
    if (!truth) continue;
    if (!T_estimate_reference) T_estimate_reference = MatchPositionAndYaw(row->T_world_imu, *truth);
    plot.errors.rows.Offer([&] { return ErrorRow(t_s, *row, *truth, fit, *T_estimate_reference); });
  }
  return plot;
}

}  // namespace haltere
