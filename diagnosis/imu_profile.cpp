#include "haltere/diagnosis/imu_profile.h"

#include <limits>

#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/sensors/imu_stream.h"

namespace haltere {
namespace {

constexpr TimeNs kBlockNs = 250'000'000;

}  // namespace

ImuProfile ProfileImu(const Subject& subject, TimeNs first_frame_ns) {
  ImuReader reader(subject.sequence.ImuData(), subject.imu_format);
  ImuProfile profile{subject.sequence.ImuData(), reader.format()};
  const TimeNs start_ns = first_frame_ns + ToNanoseconds(subject.calibration.time_offset_s);
  const TimeNs duration_ns = ToNanoseconds(subject.range.duration_s);
  ImuStream stream({}, {}, subject.calibration.imu_noise);
  FaultLog log;
  std::vector<ImuBlock>& blocks = profile.blocks;
  double in_block = 0;
  double samples = 0;
  while (reader.next() && (duration_ns == 0 || reader.next()->t_ns <= start_ns + duration_ns)) {
    if (const ImuSample sample = *reader.next(); sample.t_ns >= start_ns) {
      stream.Add(sample);
      stream.Reach(std::numeric_limits<TimeNs>::max(), log);
      if (blocks.empty() || sample.t_ns - blocks.back().t_ns >= kBlockNs) {
        stream.buffer().DropBefore(sample.t_ns - kBlockNs);
        blocks.push_back({sample.t_ns});
        in_block = 0;
      }
      ++in_block;
      blocks.back().gyro += (sample.gyro - blocks.back().gyro) / in_block;
      blocks.back().accel += (sample.accel - blocks.back().accel) / in_block;
      if (samples++ > 0)
        profile.rate_hz = (samples - 1) / ToSeconds(sample.t_ns - blocks.front().t_ns);
    }
    if (!reader.TrySkip()) break;
  }
  profile.faults = log.Reports(start_ns);
  return profile;
}

}  // namespace haltere
