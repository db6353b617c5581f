#include "haltere/evaluation/reference_trajectory.h"

#include <algorithm>
#include <utility>

#include "haltere/core/quantile.h"

namespace haltere {
namespace {

double UsualMaxGap(const Trajectory& trajectory) {
  constexpr std::size_t kEnoughSteps = 5000;
  constexpr double kHarmlessS = 0.03;  // At 1 g, a chord is then 1 mm off the path.
  constexpr double kLongestS = 1;
  std::vector<double> steps_s;
  const PoseStream next = trajectory.Open();
  for (std::optional<TrajectoryRow> last = next(), row; last && steps_s.size() < kEnoughSteps;
       last = row) {
    row = next();
    if (row && row->t_ns > last->t_ns) steps_s.push_back(ToSeconds(row->t_ns - last->t_ns));
  }
  return std::clamp(2.5 * Median(steps_s), kHarmlessS, kLongestS);
}

}  // namespace

ReferenceTrajectory::ReferenceTrajectory(const Trajectory& trajectory,
                                         std::optional<double> max_gap_s)
    : max_gap_s_(max_gap_s ? *max_gap_s : UsualMaxGap(trajectory)),
      next_(trajectory.Open()),
      after_(next_()) {}

std::optional<Pose> ReferenceTrajectory::At(TimeNs t_ns) {
  while (after_ && after_->t_ns < t_ns) before_ = std::exchange(after_, next_());
  if (after_ && after_->t_ns == t_ns) return after_->T_world_imu;
  if (!before_ || !after_) return std::nullopt;
  if (after_->t_ns - before_->t_ns > ToNanoseconds(max_gap_s_)) {
    ++times_in_holes_;
    return std::nullopt;
  }
  const double share = ToSeconds(t_ns - before_->t_ns) / ToSeconds(after_->t_ns - before_->t_ns);
  return before_->T_world_imu.Plus(share * after_->T_world_imu.Minus(before_->T_world_imu));
}

}  // namespace haltere
