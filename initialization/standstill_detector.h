#pragma once

#include <deque>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/initialization/initializer_options.h"

namespace haltere {

/// Tells whether the rig has stood still lately. It tolerates vibration, and things that move
/// through up to two thirds of the features. Steady flight far from everything looks the same.
class StandstillDetector {
 public:
  StandstillDetector(const StandstillOptions& options, const Calibration& calibration);

  /// Takes every frame in order; `t_imu_ns` is its time on the IMU's clock.
  bool AddFrame(const TrackedFrame& frame, TimeNs t_imu_ns, const ImuBuffer& imu);

 private:
  struct Snapshot {
    TimeNs t_ns;
    std::vector<Feature> features;
  };

  bool ImuIsQuiet(const ImuInterval& interval) const;
  bool FeaturesAreStill() const;

  StandstillOptions options_;
  ImuNoise noise_;
  std::deque<Snapshot> recent_;
};

}  // namespace haltere
