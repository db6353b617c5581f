#pragma once

#include "haltere/initialization/initialization.h"
#include "haltere/sensors/prediction.h"

namespace haltere {

/// Carries the last good estimate through a loss by the IMU alone, so that the next start can join
/// the same world frame.
class Bridge {
 public:
  /// `drift` is the covariance of the back end's own world frame.
  Bridge(const BackendSnapshot& last_good, const Mat6& drift, const ImuNoise& noise)
      : prediction_(last_good, noise), drift_(drift) {}

  /// Takes every frame's time, in order.
  void Advance(TimeNs t_ns, const ImuBuffer& imu) { prediction_.Advance(t_ns, imu, false); }

  /// Rotates and shifts an initialization at the last such time to where the IMU has got. Returns
  /// the covariance of that placement.
  Mat6 Join(Initialization& initialization) const;

 private:
  Prediction prediction_;
  Mat6 drift_;
};

}  // namespace haltere
