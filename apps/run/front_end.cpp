#include "haltere/apps/run/front_end.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

FrontEnd::FrontEnd(const Sequence& sequence, const TrackerOptions& options,
                   const Calibration& calibration)
    : cameras_(calibration.cameras) {
  if (!sequence.HoldsTracks()) tracker_.emplace(options, calibration);
}

void FrontEnd::Decode(FrameWork& work) {
  const ScopedCpuTimer timer(work.times.decode_s);
  work.decoded.t_ns = work.step.frame.t_ns;
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    const std::filesystem::path& path = work.step.frame.image_paths[i];
    if (path.empty()) continue;
    try {
      work.decoded.images[i] = images_.Read(path);
    } catch (const InputError& error) {
      work.image_errors.emplace_back(error.what());
      continue;
    }
    const Image& image = *work.decoded.images[i];
    const CameraModel& model = cameras_[i].model;
    if (image.width != model.width() || image.height != model.height()) {
      throw InputError(fmt::format(
          "{}: the image is {}x{}, but the calibration of cam{} says resolution: [{}, {}]",
          path.string(), image.width, image.height, i, model.width(), model.height()));
    }
  }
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
