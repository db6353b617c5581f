#include "haltere/datasets/sequences/frame_reader.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"

namespace haltere {

TrackedFrame RecordedFrame::TakeTracks() {
  TrackedFrame tracks{t_ns, std::move(features)};
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (cameras[camera]) tracks.lags_ns[camera] = 0;
  }
  return tracks;
}

FrameReader::FrameReader(const Sequence& sequence, const Calibration& calibration) {
  const std::vector<CameraCalibration>& sensors = calibration.cameras;
  for (int camera = 0; camera < std::ssize(sensors); ++camera) {
    Camera added{{sequence, calibration, camera}, CameraName(sensors, camera), cameras_.size()};
    for (int other = 0; other < camera; ++other) {
      if (!ViewsOverlap(sensors[other], sensors[camera]) ||
          !added.records.KeepsPaceWith(cameras_[other].records))
        continue;
      added.trigger = cameras_[other].trigger;
      break;
    }
    cameras_.push_back(std::move(added));
  }
}

TimeNs FrameReader::ToleranceNs(const Camera& a, const Camera& b) {
  return a.trigger == b.trigger ? std::min(a.records.same_instant_ns(), b.records.same_instant_ns())
                                : CameraRecords::kHarmlessNs;
}

std::optional<RecordedFrame> FrameReader::Next() {
  const Camera* first = nullptr;
  for (const Camera& camera : cameras_) {
    const CameraRecord* next = camera.records.next();
    if (next != nullptr && (first == nullptr ||
                            next->t_ns < first->records.next()->t_ns - ToleranceNs(camera, *first)))
      first = &camera;
  }
  if (first == nullptr) return std::nullopt;

  const TimeNs t_ns = first->records.next()->t_ns;
  RecordedFrame frame{.t_ns = last_ns_ ? std::max(t_ns, *last_ns_ + 1) : t_ns};
  last_ns_ = frame.t_ns;
  // By trigger, the stamp of its first camera in this frame.
  std::array<std::optional<TimeNs>, kMaxCameras> triggered_ns;
  triggered_ns[first->trigger] = t_ns;
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    Camera& camera = cameras_[i];
    if (camera.records.next() == nullptr) continue;
    std::optional<TimeNs>& instant_ns = triggered_ns[camera.trigger];
    const TimeNs apart_ns = camera.records.next()->t_ns - instant_ns.value_or(t_ns);
    if (std::abs(apart_ns) > ToleranceNs(camera, instant_ns ? cameras_[camera.trigger] : *first))
      continue;
    if (std::abs(apart_ns) > CameraRecords::kHarmlessNs) {
      ++camera.frames_apart;
      camera.sum_apart_s += ToSeconds(apart_ns);
    }
    CameraRecord record = camera.records.Take();
    if (!instant_ns) instant_ns = record.t_ns;
    frame.image_paths[i] = std::move(record.image);
    frame.features[i] = std::move(record.features);
    frame.depth_paths[i] = std::move(record.depth);
    frame.cameras.set(i);
  }
  return frame;
}

double FrameReader::FractionRead() const {
  double least = 1;
  for (const Camera& camera : cameras_) least = std::min(least, camera.records.FractionRead());
  return least;
}

std::vector<TimedWarning> FrameReader::Warnings(TimeNs origin_ns) const {
  std::vector<TimedWarning> warnings;
  for (const Camera& camera : cameras_) camera.records.AppendWarnings(origin_ns, warnings);
  for (const Camera& camera : cameras_) {
    if (camera.frames_apart == 0) continue;
    warnings.push_back({fmt::format(
        "the two cameras' stamps differ: in {} frames {}'s are {:+.1f} ms from {}'s on average, "
        "and "
        "were taken for the same instant; if the two are not triggered together, the run has to "
        "find "
        "that offset by itself",
        camera.frames_apart, camera.name, 1e3 * camera.sum_apart_s / camera.frames_apart,
        cameras_[camera.trigger].name)});
  }
  return warnings;
}

}  // namespace haltere
