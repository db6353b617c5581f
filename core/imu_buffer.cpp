#include "haltere/core/imu_buffer.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

ImuSample MeanReading(const ImuInterval& interval) {
  const std::vector<ImuSample>& samples = interval.samples;
  if (samples.size() == 1) return samples.front();
  const double duration_s = ToSeconds(samples.back().t_ns - samples.front().t_ns);
  ImuSample mean{samples.back().t_ns};
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double share = ToSeconds(samples[i].t_ns - samples[i - 1].t_ns) / duration_s;
    mean.gyro += (samples[i - 1].gyro + samples[i].gyro) * (share / 2);
    mean.accel += (samples[i - 1].accel + samples[i].accel) * (share / 2);
  }
  return mean;
}

Mat6 UnmixingOf(const ImuIntrinsics& intrinsics) {
  const Mat3 gyro = intrinsics.gyro.inverse();
  const Mat3 accel = intrinsics.accel.inverse();
  return (Mat6() << gyro, -gyro * intrinsics.gyro_by_accel * accel, Mat3::Zero(), accel).finished();
}

ImuIntrinsics IntrinsicsOf(const Mat6& unmixing) {
  const Mat3 gyro = unmixing.topLeftCorner<3, 3>().inverse();
  const Mat3 accel = unmixing.bottomRightCorner<3, 3>().inverse();
  return {gyro, accel, -gyro * unmixing.topRightCorner<3, 3>() * accel};
}

void ImuBuffer::Add(const ImuSample& sample, const ImuExtraVariance& extra_variance) {
  if (!sample.gyro.allFinite() || !sample.accel.allFinite()) {
    throw InputError(fmt::format("the IMU sample at {} ns is not finite", sample.t_ns));
  }
  if (Reaches(sample.t_ns)) {
    throw InputError(fmt::format("the IMU sample at {} ns is not later than the one at {} ns",
                                 sample.t_ns, samples_.back().t_ns));
  }
  samples_.push_back(sample);
  extra_variances_.push_back(extra_variance);
}

void ImuBuffer::AddExtraVariance(TimeNs begin_ns, TimeNs end_ns,
                                 const ImuExtraVariance& extra_variance) {
  for (auto next = FirstAfter(begin_ns); next != samples_.end(); ++next) {
    extra_variances_[next - samples_.begin()] += extra_variance;
    if (next->t_ns >= end_ns) break;
  }
}

void ImuBuffer::Overwrite(const ImuBuffer& recent) {
  unmixing_ = recent.unmixing_;
  if (recent.Empty()) return;
  samples_.erase(FirstAfter(recent.samples_.front().t_ns - 1), samples_.end());
  extra_variances_.resize(samples_.size());
  samples_.insert(samples_.end(), recent.samples_.begin(), recent.samples_.end());
  extra_variances_.insert(extra_variances_.end(), recent.extra_variances_.begin(),
                          recent.extra_variances_.end());
}

void ImuBuffer::DropBefore(TimeNs t_ns) {
  while (samples_.size() > 1 && samples_[1].t_ns <= t_ns) {
    samples_.pop_front();
    extra_variances_.pop_front();
  }
}

ImuSample ImuBuffer::Unmixed(const ImuSample& recorded) const {
  const Vec6 reading =
      unmixing_.leftCols<3>() * recorded.gyro + unmixing_.rightCols<3>() * recorded.accel;
  return {recorded.t_ns, reading.head<3>(), reading.tail<3>()};
}

ImuSample ImuBuffer::RecordedAt(TimeNs t_ns) const {
  const auto after = FirstAfter(t_ns);
  if (after == samples_.begin()) return {t_ns, after->gyro, after->accel};
  const ImuSample& before = *std::prev(after);
  if (after == samples_.end() || before.t_ns == t_ns) return {t_ns, before.gyro, before.accel};
  const double share = ToSeconds(t_ns - before.t_ns) / ToSeconds(after->t_ns - before.t_ns);
  return {t_ns, before.gyro + share * (after->gyro - before.gyro),
          before.accel + share * (after->accel - before.accel)};
}

ImuInterval ImuBuffer::Between(TimeNs begin_ns, TimeNs end_ns) const {
  ImuInterval interval{.unmixing = unmixing_};
  const auto first = FirstAfter(begin_ns);
  const std::size_t most_steps = std::max<std::ptrdiff_t>(0, FirstAfter(end_ns) - first) + 1;
  interval.samples.reserve(most_steps + 1);
  interval.spacing_s.reserve(most_steps);
  interval.extra_variances.reserve(most_steps);
  interval.samples.push_back(At(begin_ns));
  for (auto next = first; interval.samples.back().t_ns < end_ns; ++next) {
    const TimeNs from_ns = next == samples_.begin() ? begin_ns : std::prev(next)->t_ns;
    const TimeNs to_ns = next == samples_.end() ? end_ns : next->t_ns;
    interval.spacing_s.push_back(ToSeconds(to_ns - from_ns));
    interval.extra_variances.push_back(next == samples_.end()
                                           ? extra_variances_.back()
                                           : extra_variances_[next - samples_.begin()]);
    if (to_ns >= end_ns) {
      interval.samples.push_back(At(end_ns));
      break;
    }
    interval.samples.push_back(Unmixed(*next));
  }
  return interval;
}

std::deque<ImuSample>::const_iterator ImuBuffer::FirstAfter(TimeNs t_ns) const {
  return std::upper_bound(samples_.begin(), samples_.end(), t_ns,
                          [](TimeNs t, const ImuSample& sample) { return t < sample.t_ns; });
}

}  // namespace haltere
