#pragma once

#include <deque>
#include <optional>

#include "haltere/core/eigen_types.h"
#include "haltere/core/time.h"

namespace haltere {

/// Finds when the rig is in a lift or a vehicle: for seconds the accelerometer shows a steady push,
/// of which the view shows nothing. The ride lasts until an opposite push has taken that speed
/// away.
class RideDetector {
 public:
  /// Takes each solve's velocity, and that which the IMU had predicted from the solve before.
  /// `is_unexplained` tells that a sound IMU was overruled by the images in between.
  void Add(TimeNs t_ns, const Vec3& v_solved, const Vec3& v_predicted, bool is_unexplained);

  /// The IMU must agree with the view for a while again, before a push counts.
  void Distrust() { agreed_s_ = 0; }

  /// Empty while there is no ride.
  std::optional<TimeNs> since_ns() const { return since_ns_; }

 private:
  struct Solve {
    TimeNs t_ns;
    Vec3 v_solved;
    Vec3 unseen_change;  ///< Of the velocity, since the solve before.
  };
  std::deque<Solve> recent_;
  std::optional<TimeNs> since_ns_;
  Vec3 v_vehicle_ = Vec3::Zero();
  double top_speed_mps_ = 0;
  double agreed_s_ = 0;
};

}  // namespace haltere
