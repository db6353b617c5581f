#pragma once

#include "haltere/factors/imu_factor.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/sensors/backend_snapshot.h"

namespace haltere {

/// A back end's last snapshot, carried on by the IMU alone.
class Prediction {
 public:
  Prediction(const BackendSnapshot& snapshot, const ImuNoise& noise);

  /// Moves on to a later time. With `imu_revised` it integrates from the snapshot again.
  void Advance(TimeNs t_ns, const ImuBuffer& imu, bool imu_revised);

  const NavState& state() const { return step_.state; }
  TimeNs start_ns() const { return start_.t_ns; }
  double elapsed_s() const { return integral_.result().duration_s(); }
  StateCovariance Covariance() const;

  /// Relative to the pose of the snapshot.
  Mat6 RelativePoseCovariance() const;

  /// Chi-square tests of whether the velocity may be zero, and may not have changed.
  bool MayBeStill() const;
  bool MayBeSteady() const;

 private:
  NavState start_;
  StateCovariance start_covariance_;
  ImuNoise noise_;
  Preintegrator integral_;
  Propagation step_;
};

}  // namespace haltere
