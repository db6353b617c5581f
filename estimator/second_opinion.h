#pragma once

#include <deque>
#include <optional>

#include "haltere/estimator/backend.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// A back end's way back. Neither a filter nor a prior can take back a wrong linearization, or data
/// from before the rig changed. So at signs of trouble the last keyframes are solved afresh, as a
/// window that owes nothing to the past.
class SecondOpinion {
 public:
  /// That solve, where it is sure that the back end is wrong.
  struct Objection {
    Initialization start;
    std::optional<TimeNs> slip_ns;  ///< When a camera turned in its mount, if that is the cause.
  };

  /// Takes every frame. The miss is in the IMU's frame.
  void Watch(const FrameHealth& health, const Vec3& gyro_miss_rad);
  /// With the tracks that the back end's estimate has ruled out too, since that may be what is
  /// wrong.
  void AddKeyframe(InitialFrame keyframe);
  /// After each keyframe.
  std::optional<Objection> Ask(const OdometryOptions& options, const Backend& backend,
                               const ImuBuffer& imu, const ImuNoise& noise);

 private:
  bool IsNoisy(double pixel_sigma_px) const;

  std::deque<InitialFrame> keyframes_;
  Vec3 jolt_rad_ = Vec3::Zero();
  std::optional<TimeNs> jolt_ns_;  ///< The images' last sudden turn against the gyro.
  bool is_troubled_ = false;       ///< Since the last solve.
  double least_sigma_px_ = HUGE_VAL;
  std::optional<std::size_t> estimated_groups_;
  std::optional<TimeNs> asked_ns_;
};

}  // namespace haltere
