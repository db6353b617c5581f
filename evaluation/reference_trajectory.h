#pragma once

#include "haltere/evaluation/trajectory.h"

namespace haltere {

/// Interpolates a trajectory, reading no more of it than it must.
class ReferenceTrajectory {
 public:
  /// A stretch between two poses that is longer than `max_gap_s` is a hole, as when motion capture
  /// loses the rig. By default, that is one that lacks more than one pose of the usual rate.
  explicit ReferenceTrajectory(const Trajectory& trajectory, std::optional<double> max_gap_s = {});

  /// Empty outside the trajectory and in its holes. Times must not decrease from call to call.
  std::optional<Pose> At(TimeNs t_ns);

  /// How many of those times lay in holes.
  int times_in_holes() const { return times_in_holes_; }
  double max_gap_s() const { return max_gap_s_; }

 private:
  double max_gap_s_;
  int times_in_holes_ = 0;
  PoseStream next_;
  std::optional<TrajectoryRow> before_;
  std::optional<TrajectoryRow> after_;
};

}  // namespace haltere
