#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/sensors/clock_fit.h"

namespace haltere {

/// Recovers an IMU's steady clock from the stamps of a host that takes its samples in bursts, or
/// with jitter. Until the stream shows that, samples pass unchanged.
class ImuClock {
 public:
  /// Takes every sample in order, and appends those whose time is now known. The last sample of a
  /// burst is the least delayed, so a burst waits for the next to begin.
  void Add(const ImuSample& sample, std::vector<ImuSample>& steady);

  bool replaces_stamps() const { return fit_.has_value(); }
  double period_s() const { return fit_ ? fit_->period_s() : 0; }
  double samples_per_burst() const { return samples_per_burst_; }

 private:
  void TestRecent();
  void ReleaseBurst(ClockFit& fit, std::vector<ImuSample>& steady);

  std::deque<ImuSample> recent_;
  int untested_ = 0;
  std::optional<ClockFit> fit_;
  std::vector<ImuSample> burst_;
  double samples_per_burst_ = 1;
  TimeNs released_ns_ = 0;
};

}  // namespace haltere
