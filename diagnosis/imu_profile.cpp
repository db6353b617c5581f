#include "haltere/diagnosis/imu_profile.h"

#include <algorithm>

namespace haltere {
namespace {

constexpr TimeNs kBlockNs = 250'000'000;
constexpr double kShortestGapS = 0.1;
constexpr double kShortestFreezeS = 0.5;
constexpr double kShortestClipS = 0.04;

void Note(double duration_s, double at_s, Episodes& episodes) {
  ++episodes.count;
  if (duration_s > episodes.longest_s) episodes = {episodes.count, duration_s, at_s};
}

/// Counts the times that a condition holds for long.
struct Streak {
  double shortest_s;
  double duration_s = 0;

  void Step(bool holds, double step_s, double now_s, Episodes& episodes) {
    if (!holds && duration_s >= shortest_s) Note(duration_s, now_s - duration_s, episodes);
    duration_s = holds ? duration_s + step_s : 0;
  }
};

// Just below the narrowest ranges that sensors offer: 125 deg/s and 2 g.
bool HoldsALargeReading(const ImuSample& before, const ImuSample& sample) {
  const auto holds = [](const Vec3& then, const Vec3& now, double least) {
    return then != now && (then.array() == now.array() && now.array().abs() > least).any();
  };
  return holds(before.gyro, sample.gyro, 2.1) || holds(before.accel, sample.accel, 19);
}

class ImuProfiler {
 public:
  ImuProfiler(ImuProfile& profile, TimeNs origin_ns) : profile_(profile), origin_ns_(origin_ns) {}

  void Add(const ImuSample& sample) {
    if (!profile_.blocks.empty()) Compare(last_, sample);
    last_ = sample;
    std::vector<ImuBlock>& blocks = profile_.blocks;
    if (blocks.empty() || sample.t_ns - blocks.back().t_ns >= kBlockNs) {
      blocks.push_back({sample.t_ns});
      in_block_ = 0;
    }
    ++in_block_;
    blocks.back().gyro += (sample.gyro - blocks.back().gyro) / in_block_;
    blocks.back().accel += (sample.accel - blocks.back().accel) / in_block_;
  }

  void Finish() {
    if (steps_ == 0) return;
    const double end_s = ToSeconds(last_.t_ns - origin_ns_);
    freeze_.Step(false, 0, end_s, profile_.frozen);
    clip_.Step(false, 0, end_s, profile_.clipped);
    if (reversals_ < steps_ / 10) profile_.frozen = {};
    profile_.rate_hz = steps_ / duration_s_;
  }

 private:
  void Compare(const ImuSample& before, const ImuSample& sample) {
    const double step_s = ToSeconds(sample.t_ns - before.t_ns);
    const double now_s = ToSeconds(before.t_ns - origin_ns_);
    if (step_s > kShortestGapS) Note(step_s, now_s, profile_.gaps);
    freeze_.Step(sample.gyro == before.gyro && sample.accel == before.accel, step_s, now_s,
                 profile_.frozen);
    clip_.Step(HoldsALargeReading(before, sample), step_s, now_s, profile_.clipped);
    const Vec3 change = sample.accel - before.accel;
    if (change.dot(last_change_) < 0) ++reversals_;
    last_change_ = change;
    ++steps_;
    duration_s_ += step_s;
  }

  ImuProfile& profile_;
  TimeNs origin_ns_;
  ImuSample last_;
  Vec3 last_change_ = Vec3::Zero();
  Streak freeze_{kShortestFreezeS};
  Streak clip_{kShortestClipS};
  double in_block_ = 0;
  double steps_ = 0;
  double reversals_ = 0;  ///< Noise makes many; a noiseless simulation may rest for good reason.
  double duration_s_ = 0;
};

}  // namespace

ImuProfile ProfileImu(const Subject& subject, TimeNs first_frame_ns) {
  ImuReader reader(subject.sequence.ImuData(), subject.imu_format);
  ImuProfile profile{subject.sequence.ImuData(), reader.format()};
  const TimeNs start_ns = first_frame_ns + ToNanoseconds(subject.calibration.time_offset_s);
  const TimeNs duration_ns = ToNanoseconds(subject.range.duration_s);
  ImuProfiler profiler(profile, start_ns);
  while (reader.next() && (duration_ns == 0 || reader.next()->t_ns <= start_ns + duration_ns)) {
    if (reader.next()->t_ns >= start_ns) profiler.Add(*reader.next());
    if (!reader.TrySkip()) break;
  }
  profiler.Finish();
  return profile;
}

}  // namespace haltere
