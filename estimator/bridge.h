#pragma once

#include "haltere/initialization/initialization.h"
#include "haltere/sensors/prediction.h"

namespace haltere {

/// Over a longer time without readings or frames, nothing is integrated.
constexpr double kLongestUnseenS = 0.75;

/// When such a gap of the IMU begins within the interval, if one does.
std::optional<TimeNs> FindUnseenStretch(const ImuInterval& interval);

/// How uncertain a back end's world frame is in that of the first.
struct WorldDrift {
  /// What that adds to the covariance of a pose there.
  Mat6 At(const Vec3& p_world) const;

  Mat6 covariance = Mat6::Zero();  ///< Of a pose at the pivot.
  Vec3 pivot = Vec3::Zero();
};

/// Carries the last good estimate through a loss, so that the next start can join the same world
/// frame: by the IMU, and by a motion prior if the loss is long or the IMU has paused too.
class Bridge {
 public:
  Bridge(const BackendSnapshot& last_good, WorldDrift drift, const ImuNoise& noise)
      : last_good_(last_good.state),
        last_good_covariance_(last_good.covariance.topLeftCorner<3, 3>()),
        prediction_(last_good, noise),
        drift_(std::move(drift)) {}

  /// Takes every frame's time, in order.
  void Advance(TimeNs t_ns, const ImuBuffer& imu);

  /// Rotates and shifts an initialization at the last such time to where the rig has got.
  WorldDrift Join(Initialization& initialization) const;

 private:
  /// Of the new start's world in the old one, with the uncertainty of its position and yaw.
  struct Joint {
    Pose T_old_new;
    Mat3 position_covariance;
    double yaw_variance;
  };
  Joint JointByImu(const NavState& found) const;
  Joint JointByMotionPrior(const Initialization& initialization, double yaw_rate_radps) const;

  NavState last_good_;
  Mat3 last_good_covariance_;  ///< Of its position.
  Prediction prediction_;
  WorldDrift drift_;
  std::optional<double> yaw_rate_at_pause_radps_;
};

}  // namespace haltere
