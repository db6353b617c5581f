#pragma once

#include "haltere/factors/preintegrated_imu.h"

namespace haltere {

/// Keeps the IMU's noise from passing for motion that shows its gains. A smaller gain means less
/// noise, so a fit to readings that vary by noise alone would shrink the gains for ever.
class ImuExcitation {
 public:
  /// Takes the intervals in order. On each axis whose mean reading is within the noise of the last
  /// one that stood out, the Jacobian by the gains becomes that of this constant reading.
  PreintegratedImu Denoise(PreintegratedImu imu);

 private:
  Vec6 steady_reading_ = Vec6::Zero();
};

}  // namespace haltere
