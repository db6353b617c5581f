#pragma once

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/factors/preintegrated_imu.h"

namespace haltere {

/// Sums IMU readings by the midpoint rule.
class Preintegrator {
 public:
  Preintegrator(const ImuNoise& noise, const ImuBias& bias);

  /// Appends an interval, which starts where the previous one ended and has the same intrinsics.
  void Add(const ImuInterval& interval);

  const PreintegratedImu& result() const { return result_; }

 private:
  void Step(const ImuSample& from, const ImuSample& to, double spacing_s,
            const ImuExtraVariance& extra_variance);

  ImuNoise noise_;
  Mat6 mixing_ = Mat6::Identity();  ///< Gives back the recorded readings.
  PreintegratedImu result_;
};

PreintegratedImu Preintegrate(const ImuInterval& interval, const ImuNoise& noise,
                              const ImuBias& bias);

}  // namespace haltere
