#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

/// Tells whether the rig has stood still lately. It tolerates vibration, and things that move
/// through up to two thirds of the features. Steady flight far from everything looks the same.
class StandstillDetector {
 public:
  StandstillDetector(const StandstillOptions& options, const Calibration& calibration);

  /// Takes every frame in order; `t_imu_ns` is its time on the IMU's clock.
  bool AddFrame(const TrackedFrame& frame, TimeNs t_imu_ns, const ImuBuffer& imu);

  /// After AddFrame has returned true: the fastest image motion that the tracks leave possible.
  double possible_flow_pxps() const { return possible_flow_pxps_; }

  void set_imu_noise(const ImuNoise& noise) { noise_ = noise; }

 private:
  struct Snapshot {
    TimeNs t_ns;
    std::vector<Feature> features;
  };

  bool ImuIsQuiet(const ImuInterval& interval) const;
  /// Empty unless the features are still.
  std::optional<double> PossibleDriftPx() const;

  StandstillOptions options_;
  ImuNoise noise_;
  std::deque<Snapshot> recent_;
  double possible_flow_pxps_ = 0;
};

}  // namespace haltere
