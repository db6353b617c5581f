#include "haltere/apps/run/front_end.h"

namespace haltere {

FrontEnd::FrontEnd(const Subject& subject, const TrackerOptions& options,
                   const Calibration& calibration)
    : decoder_(calibration, subject.image_bits) {
  if (!subject.sequence.HoldsTracks()) tracker_.emplace(options, calibration);
}

void FrontEnd::Decode(FrameWork& work) {
  const ScopedCpuTimer timer(work.times.decode_s);
  work.decoded = decoder_.Decode(work.step.frame, work.image_errors);
}

void FrontEnd::Track(FrameWork& work) {
  const ScopedCpuTimer timer(work.times.track_s);
  if (!tracker_) {
    work.tracks = TrackedFrame{work.step.frame.t_ns, std::move(work.step.frame.features)};
    return;
  }
  for (const ImuSample& sample : work.step.imu) tracker_->AddImu(sample);
  if (work.decoded.images[0] || work.decoded.images[1]) work.tracks = tracker_->Track(work.decoded);
}

}  // namespace haltere
