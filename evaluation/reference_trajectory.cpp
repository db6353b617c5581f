#include "haltere/evaluation/reference_trajectory.h"

#include <utility>

namespace haltere {

std::optional<Pose> ReferenceTrajectory::At(TimeNs t_ns) {
  while (after_ && after_->t_ns < t_ns) before_ = std::exchange(after_, next_());
  if (after_ && after_->t_ns == t_ns) return after_->T_world_imu;
  if (!before_ || !after_ || after_->t_ns - before_->t_ns > kMaxGapNs) return std::nullopt;
  const double share = ToSeconds(t_ns - before_->t_ns) / ToSeconds(after_->t_ns - before_->t_ns);
  return before_->T_world_imu.Plus(share * after_->T_world_imu.Minus(before_->T_world_imu));
}

}  // namespace haltere
