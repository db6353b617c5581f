#pragma once

#include <deque>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// The readings over an interval: the recorded samples inside it, and one made for each end.
struct ImuInterval {
  std::vector<ImuSample> samples;
  /// For each pair of successive samples, the spacing of the recorded samples around it. A large
  /// one marks a gap, where the readings are guesses.
  std::vector<double> spacing_s;
};

/// Recent IMU samples in time order.
class ImuBuffer {
 public:
  /// Throws InputError unless the sample is finite and later than the previous one.
  void Add(const ImuSample& sample);

  /// Forgets what is not needed to interpolate at `t_ns` or later.
  void DropBefore(TimeNs t_ns);

  /// Interpolates linearly; outside the buffer, holds the nearest sample. Needs one sample.
  ImuSample At(TimeNs t_ns) const;

  /// Needs one sample and begin_ns <= end_ns. Reads nothing after the first sample at or past
  /// `end_ns`.
  ImuInterval Between(TimeNs begin_ns, TimeNs end_ns) const;

  bool Empty() const { return samples_.empty(); }
  bool Reaches(TimeNs t_ns) const { return !Empty() && samples_.back().t_ns >= t_ns; }
  const std::deque<ImuSample>& samples() const { return samples_; }

 private:
  std::deque<ImuSample>::const_iterator FirstAfter(TimeNs t_ns) const;

  std::deque<ImuSample> samples_;
};

}  // namespace haltere
