#include "haltere/datasets/sequences/frame_reader.h"

namespace haltere {

FrameReader::FrameReader(const Sequence& sequence, int camera_count) : cameras_(camera_count) {
  for (int i = 0; i < camera_count; ++i) {
    cameras_[i].stream = sequence.HoldsTracks()
                             ? OpenTracks(sequence.Tracks(i))
                             : OpenImages(sequence.ImageList(i), sequence.ImageFolder(i));
    cameras_[i].next = cameras_[i].stream->Next();
  }
}

std::optional<RecordedFrame> FrameReader::Next() {
  std::optional<TimeNs> t_ns;
  for (const Camera& camera : cameras_) {
    if (camera.next && (!t_ns || camera.next->t_ns < *t_ns - kSameInstantNs)) {
      t_ns = camera.next->t_ns;
    }
  }
  if (!t_ns) return std::nullopt;

  RecordedFrame frame{.t_ns = *t_ns};
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    Camera& camera = cameras_[i];
    if (!camera.next || camera.next->t_ns > *t_ns + kSameInstantNs) continue;
    frame.image_paths[i] = std::move(camera.next->image);
    frame.features[i] = std::move(camera.next->features);
    camera.next = camera.stream->Next();
  }
  return frame;
}

std::vector<std::string> FrameReader::Warnings() const {
  std::vector<std::string> warnings;
  for (const Camera& camera : cameras_) {
    if (const auto warning = camera.stream->Warning()) warnings.push_back(*warning);
  }
  return warnings;
}

}  // namespace haltere
