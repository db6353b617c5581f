#pragma once

#include <deque>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"

namespace haltere {

/// What to add to the noise that preintegration assumes, as squared densities: the gyro's axes,
/// then the accelerometer's.
using ImuExtraVariance = Vec6;

/// The readings over an interval: the recorded samples inside it, and one made for each end.
struct ImuInterval {
  std::vector<ImuSample> samples;
  /// For each pair of successive samples, the spacing of the recorded samples around it. A large
  /// one marks a gap, where the readings are guesses.
  std::vector<double> spacing_s;
  std::vector<ImuExtraVariance> extra_variances;  ///< For each such pair too.
  Mat6 unmixing = Mat6::Identity();  ///< What the recorded readings were multiplied by.
};

/// The mean of the readings over time, stamped with the interval's end.
ImuSample MeanReading(const ImuInterval& interval);

/// Takes the gyro's and the accelerometer's readings, stacked, to the rate and the force.
Mat6 UnmixingOf(const ImuIntrinsics& intrinsics);
ImuIntrinsics IntrinsicsOf(const Mat6& unmixing);

/// Recent IMU samples in time order. All but samples() corrects them for the IMU's intrinsics.
class ImuBuffer {
 public:
  /// Throws InputError unless the sample is finite and later than the previous one.
  /// `extra_variance` is about the time since then.
  void Add(const ImuSample& sample,
           const ImuExtraVariance& extra_variance = ImuExtraVariance::Zero());

  /// Adds to the extra variance between all samples that reach into the interval.
  void AddExtraVariance(TimeNs begin_ns, TimeNs end_ns, const ImuExtraVariance& extra_variance);

  /// Replaces all from the first sample of `recent` on by `recent`, and takes its intrinsics.
  void Overwrite(const ImuBuffer& recent);

  void set_intrinsics(const ImuIntrinsics& intrinsics) { unmixing_ = UnmixingOf(intrinsics); }
  /// Forgets what is not needed to interpolate at `t_ns` or later.
  void DropBefore(TimeNs t_ns);

  /// Interpolates linearly; outside the buffer, holds the nearest sample. Needs one sample.
  ImuSample At(TimeNs t_ns) const { return Unmixed(RecordedAt(t_ns)); }

  /// Needs one sample and begin_ns <= end_ns. Reads nothing after the first sample at or past
  /// `end_ns`.
  ImuInterval Between(TimeNs begin_ns, TimeNs end_ns) const;

  bool Empty() const { return samples_.empty(); }
  bool Reaches(TimeNs t_ns) const { return !Empty() && samples_.back().t_ns >= t_ns; }
  const std::deque<ImuSample>& samples() const { return samples_; }

 private:
  std::deque<ImuSample>::const_iterator FirstAfter(TimeNs t_ns) const;
  ImuSample RecordedAt(TimeNs t_ns) const;
  ImuSample Unmixed(const ImuSample& recorded) const;

  std::deque<ImuSample> samples_;
  std::deque<ImuExtraVariance> extra_variances_;  ///< One per sample.
  Mat6 unmixing_ = Mat6::Identity();
};

}  // namespace haltere
