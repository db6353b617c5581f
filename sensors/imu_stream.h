#pragma once

#include <deque>
#include <optional>
#include <utility>

#include "haltere/sensors/imu_clock.h"
#include "haltere/sensors/imu_faults.h"
#include "haltere/sensors/imu_noise_meter.h"

namespace haltere {

/// Takes raw IMU samples, and gives them on with steady stamps, their extra variances and their
/// noise.
class ImuStream {
 public:
  ImuStream(const SensorOptions& options, const NoiseOptions& noise, const ImuNoise& stated);

  /// Only queues the sample, so that no judgement depends on how far ahead the IMU is delivered.
  void Add(const ImuSample& sample) { queue_.push_back(sample); }

  /// Works through the queue until the buffer reaches `t_ns`. Returns whether it does.
  bool Reach(TimeNs t_ns, FaultLog& log);

  /// Puts enough extra variance on an interval to explain this error of the pose at its end.
  void Distrust(TimeNs begin_ns, TimeNs end_ns, const Vec6& error);

  /// Whether earlier samples have been given extra variance since the last call.
  bool TakeRevised() { return std::exchange(revised_, false); }

  /// Whether the rig was hit within the last second.
  bool JoltedBefore(TimeNs t_ns) const;

  ImuBuffer& buffer() { return buffer_; }
  const ImuBuffer& buffer() const { return buffer_; }
  ImuNoiseMeter& meter() { return meter_; }
  const ImuNoiseMeter& meter() const { return meter_; }
  bool replaces_stamps() const { return clock_.replaces_stamps(); }

 private:
  void Store(const ImuSample& sample, FaultLog& log);

  SensorOptions options_;
  std::deque<ImuSample> queue_;
  ImuClock clock_;
  ImuFaults faults_;
  ImuNoiseMeter meter_;
  ImuBuffer buffer_;
  double usual_step_s_ = 0;
  std::optional<TimeNs> jolt_ns_;
  bool revised_ = false;
};

}  // namespace haltere
