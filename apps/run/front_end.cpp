#include "haltere/apps/run/front_end.h"

#include <thread>

#include "haltere/core/track_lists.h"

namespace haltere {

FrontEnd::FrontEnd(const Subject& subject, const TrackerOptions& options,
                   const Calibration& calibration)
    : decoder_(calibration, subject.image_levels) {
  if (!subject.sequence.HoldsTracks()) tracker_.emplace(options, calibration);
}

void FrontEnd::Decode(FrameWork& work) {
  const ScopedCpuTimer timer(work.times.decode_s);
  work.decoded = decoder_.Decode(work.step.frame, work.image_errors);
}

void FrontEnd::Track(FrameWork& work, const ParallelLoop& loop) {
  const ScopedCpuTimer timer(work.times.track_s);
  if (!tracker_) {
    work.tracks = work.step.frame.TakeTracks();
    return;
  }
  for (const ImuSample& sample : work.step.imu) tracker_->AddImu(sample);
  if (!HasAnyImage(work.decoded)) return;
  // What other threads spend belongs to this stage too.
  const std::thread::id own_thread = std::this_thread::get_id();
  std::array<double, kMaxCameras> lent_s = {};
  work.tracks = tracker_->Track(work.decoded, [&](int count, const std::function<void(int)>& task) {
    loop(count, [&](int index) {
      std::optional<ScopedCpuTimer> lent;
      if (std::this_thread::get_id() != own_thread) lent.emplace(lent_s[index]);
      task(index);
    });
  });
  for (const double seconds : lent_s) work.times.track_s += seconds;
}

}  // namespace haltere
