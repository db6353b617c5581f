#pragma once

#include <vector>

#include "haltere/core/pose.h"

namespace haltere {

struct Kinematics {
  Pose T_world_imu;
  Vec3 v_world;
  Vec3 acceleration_world;
  Vec3 angular_velocity_imu;
};

struct TimedPose {
  double t_s = 0;
  Pose T_world_imu;
};

/// A smoothing spline through recorded poses, with exact derivatives; see docs/simulator.md.
class FittedPath {
 public:
  /// The times rise from zero. Motion above `cutoff_hz` is taken for noise. Throws InputError if
  /// the poses are too few, or have a gap too long to bridge.
  FittedPath(const std::vector<TimedPose>& poses, double cutoff_hz);

  /// Well after its end, the path begins again.
  Kinematics At(double t_s) const;

  double duration_s() const { return duration_s_; }
  /// The root mean square of the distances and the angles to the given poses.
  double misfit_m() const { return misfit_m_; }
  double misfit_rad() const { return misfit_rad_; }

 private:
  void Fit(const std::vector<TimedPose>& poses);

  double duration_s_ = 0;
  double spacing_s_;
  Vec3 origin_;
  /// One row for each: the position from the origin, and a quaternion of about unit length.
  Eigen::Matrix<double, Eigen::Dynamic, 7> control_points_;
  double misfit_m_ = 0;
  double misfit_rad_ = 0;
};

}  // namespace haltere
