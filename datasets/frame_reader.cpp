#include "haltere/datasets/frame_reader.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace haltere {

FrameReader::FrameReader(const Sequence& sequence, int camera_count)
    : holds_tracks_(sequence.HoldsTracks()) {
  for (int camera = 0; camera < camera_count; ++camera) {
    cameras_.push_back(
        {TextTable(holds_tracks_ ? sequence.Tracks(camera) : sequence.ImageList(camera))});
    cameras_.back().Advance();
  }
}

std::optional<RecordedFrame> FrameReader::Next() {
  std::optional<TimeNs> t_ns;
  for (const Camera& camera : cameras_) {
    if (camera.row_t_ns && (!t_ns || *camera.row_t_ns < *t_ns - kSameInstantNs)) {
      t_ns = camera.row_t_ns;
    }
  }
  if (!t_ns) return std::nullopt;

  RecordedFrame frame{.t_ns = *t_ns};
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    Camera& camera = cameras_[i];
    if (!camera.row_t_ns || *camera.row_t_ns > *t_ns + kSameInstantNs) continue;
    if (holds_tracks_) {
      frame.features[i] = camera.TakeFeatures();
    } else {
      frame.image_paths[i] = camera.TakeImagePath();
    }
  }
  return frame;
}

void FrameReader::Camera::Advance() {
  const std::optional<TimeNs> previous_ns = std::exchange(row_t_ns, std::nullopt);
  if (!table.NextRow()) return;
  row_t_ns = table.Stamp(0, TimeUnit::kNanoseconds);
  if (previous_ns && *row_t_ns < *previous_ns) {
    table.Fail(fmt::format("stamp {} is before the previous one, {}; sort the rows by time",
                           *row_t_ns, *previous_ns));
  }
}

std::filesystem::path FrameReader::Camera::TakeImagePath() {
  table.RequireColumns(2, "stamp in ns, file name");
  std::filesystem::path path = table.path().parent_path() / "data" / table.Text(1);
  const TimeNs t_ns = *row_t_ns;
  Advance();
  if (row_t_ns == t_ns) table.Fail(fmt::format("stamp {} is listed twice", t_ns));
  return path;
}

std::vector<Feature> FrameReader::Camera::TakeFeatures() {
  std::vector<Feature> features;
  for (const TimeNs t_ns = *row_t_ns; row_t_ns == t_ns; Advance()) {
    table.RequireColumns(4, "stamp in ns, track id, u, v");
    const bool marks_empty_frame =
        table.Text(1).empty() && table.Text(2).empty() && table.Text(3).empty();
    if (marks_empty_frame) continue;
    const Feature feature{table.Integer(1), {table.Number(2), table.Number(3)}};
    const auto place =
        std::partition_point(features.begin(), features.end(),
                             [&](const Feature& other) { return other.id < feature.id; });
    if (place != features.end() && place->id == feature.id) {
      table.Fail(fmt::format("track {} appears twice in this frame", feature.id));
    }
    features.insert(place, feature);
  }
  return features;
}

}  // namespace haltere
