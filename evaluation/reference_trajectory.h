#pragma once

#include "haltere/evaluation/trajectory.h"

namespace haltere {

/// Interpolates a trajectory, reading no more of it than it must.
class ReferenceTrajectory {
 public:
  /// A longer stretch between two poses, as when a rig leaves the motion capture room, is a hole.
  static constexpr TimeNs kMaxGapNs = 1'000'000'000;

  explicit ReferenceTrajectory(const Trajectory& trajectory)
      : next_(trajectory.Open()), after_(next_()) {}

  /// Empty outside the trajectory and in its holes. Times must not decrease from call to call.
  std::optional<Pose> At(TimeNs t_ns);

 private:
  PoseStream next_;
  std::optional<TrajectoryRow> before_;
  std::optional<TrajectoryRow> after_;
};

}  // namespace haltere
