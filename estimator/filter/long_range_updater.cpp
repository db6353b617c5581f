#include "haltere/estimator/filter/long_range_updater.h"

#include <array>
#include <numeric>
#include <utility>

#include "haltere/estimator/filter/factor_update.h"
#include "haltere/factors/relative_pose_factor.h"

namespace haltere {
namespace {

void AddLongRangePose(const LongRangePoses::Addition& addition, KalmanFilter& filter) {
  const auto& [key, link] = addition;
  const FilterState& state = filter.state();
  const Pose T_world_from =
      link ? PoseAt(state.variables[link->from].coordinates.data()) : state.nav.T_world_imu;
  const UncertainPose T_world_to =
      link ? link->T_from_to.Between(T_world_from, {}) : UncertainPose{T_world_from};
  // No column moves: the new key comes after those of all other long-range poses.
  ResidualBlock dependence(Vec6::Zero(), {{link ? state.VariableColumn(link->from) : 0, 6}});
  dependence.jacobian.setIdentity();
  dependence.jacobian.topRightCorner<3, 3>() =
      Hat(T_world_from.position - T_world_to.mean.position);
  filter.AddVariable(key, Variable(T_world_to.mean, WorldRole::kPlacement), dependence,
                     T_world_to.covariance);
}

}  // namespace

void TakeRequests(LongRangePoses& long_range, KalmanFilter& filter) {
  for (const LongRangePoses::Addition& addition : std::exchange(long_range.additions, {}))
    AddLongRangePose(addition, filter);
  std::vector<RobustFactor> revisits;
  for (const RelativePose& revisit : std::exchange(long_range.revisits, {})) {
    revisits.push_back(
        {MakeRelativePoseFactor(revisit, StateKeys(0).pose, ValuesOf(filter.state())),
         LongRangePoses::kRevisitLoss});
  }
  UpdateWithFactors(filter, revisits);
  for (const Key key : std::exchange(long_range.removals, {})) filter.RemoveVariable(key);
}

void ReportLongRange(const KalmanFilter& filter, LongRangePoses& long_range) {
  long_range.Report(filter.state().variables);
  if (!long_range.origin) return;
  std::array<int, 12> columns{};
  std::iota(columns.begin(), columns.begin() + 6, 0);
  std::iota(columns.begin() + 6, columns.end(), filter.state().VariableColumn(*long_range.origin));
  long_range.joint_covariance = filter.covariance()(columns, columns);
}

}  // namespace haltere
