#include "haltere/datasets/sequences/frame_reader.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

namespace haltere {

void FrameReader::Camera::Advance() {
  next = stream->Next();
  if (next) next->t_ns += shift_ns;
}

FrameReader::FrameReader(const Sequence& sequence, int camera_count, TimeNs cam1_shift_ns)
    : cameras_(camera_count) {
  for (int i = 0; i < camera_count; ++i) {
    cameras_[i].stream = sequence.HoldsTracks()
                             ? OpenTracks(sequence.Tracks(i))
                             : OpenImages(sequence.ImageList(i), sequence.ImageFolder(i));
    cameras_[i].shift_ns = i == 1 ? cam1_shift_ns : 0;
    cameras_[i].Advance();
  }
}

std::optional<RecordedFrame> FrameReader::Next() {
  constexpr TimeNs kHarmlessNs = 1'000'000;
  std::optional<TimeNs> t_ns;
  for (const Camera& camera : cameras_) {
    if (camera.next && (!t_ns || camera.next->t_ns < *t_ns - same_instant_ns_)) {
      t_ns = camera.next->t_ns;
    }
  }
  if (!t_ns) return std::nullopt;

  RecordedFrame frame{.t_ns = *t_ns};
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    Camera& camera = cameras_[i];
    if (!camera.next || camera.next->t_ns > *t_ns + same_instant_ns_) continue;
    if (std::abs(camera.next->t_ns - *t_ns) > kHarmlessNs) {
      ++pairs_apart_;
      sum_apart_s_ += ToSeconds(camera.next->t_ns - *t_ns);
    }
    frame.image_paths[i] = std::move(camera.next->image);
    frame.features[i] = std::move(camera.next->features);
    camera.Advance();
  }
  if (last_ns_)
    same_instant_ns_ = std::clamp((*t_ns - *last_ns_) / 3, kHarmlessNs, same_instant_ns_);
  last_ns_ = t_ns;
  return frame;
}

std::vector<TimedWarning> FrameReader::Warnings(TimeNs origin_ns) const {
  std::vector<TimedWarning> warnings;
  for (const Camera& camera : cameras_) {
    if (const auto warning = camera.stream->Warning())
      warnings.push_back(
          WarningAt(*warning, camera.stream->SoundUntilNs(), origin_ns - camera.shift_ns));
  }
  if (pairs_apart_ > 0) {
    warnings.push_back(
        {fmt::format("the two cameras' stamps differ: in {} frames cam1's are {:+.1f} ms from "
                     "cam0's on average, and were taken for the same instant; if the cameras are "
                     "not triggered together, set cameras=mono",
                     pairs_apart_, 1e3 * sum_apart_s_ / pairs_apart_)});
  }
  return warnings;
}

}  // namespace haltere
