#include "haltere/evaluation/report/snapshots.h"

#include <algorithm>

#include "haltere/core/track_lists.h"
#include "haltere/datasets/images/png_codec.h"

namespace haltere {
namespace {

constexpr std::size_t kMaxTrails = 500;
constexpr int kMaxThumbnailSide = 480;

Image Thumbnail(const Image& image) {
  using ByteRow = Eigen::Array<std::uint8_t, Eigen::Dynamic, 1>;
  const int step = (std::max(image.width, image.height) - 1) / kMaxThumbnailSide + 1;
  Image small{.width = image.width / step, .height = image.height / step};
  small.grey.resize(static_cast<std::size_t>(small.width) * small.height);
  const float weight = 1.0F / static_cast<float>(step * step);
  for (int y = 0; y < small.height; ++y) {
    Eigen::ArrayXi sums = Eigen::ArrayXi::Zero(small.width);
    for (int i = 0; i < step * step; ++i) {
      const std::uint8_t* pixels = image.Row(y * step + i / step) + i % step;
      sums += ByteRow::Map(pixels, small.width, Eigen::InnerStride<>(step)).cast<int>();
    }
    ByteRow::Map(small.grey.data() + y * small.width, small.width) =
        (weight * sums.cast<float>()).cast<std::uint8_t>();
  }
  return small;
}

std::vector<std::vector<Vec2>> Trails(const std::deque<std::vector<Feature>>& newest_first) {
  std::vector<std::vector<Vec2>> trails(std::min(newest_first.front().size(), kMaxTrails));
  for (std::size_t i = 0; i < trails.size(); ++i) {
    for (const std::vector<Feature>& features : newest_first) {
      const Feature* feature = FindFeature(features, newest_first.front()[i].id);
      if (feature != nullptr) trails[i].push_back(feature->pixel);
    }
  }
  return trails;
}

}  // namespace

Snapshot TakeSnapshot(double t_s, const ImagePtr& image,
                      const std::deque<std::vector<Feature>>& newest_first) {
  return {t_s, image ? Thumbnail(*image) : Image(), Trails(newest_first)};
}

void SnapshotPicker::Add(double t_s, const TrackedFrame& frame) {
  if (!HasView(frame, camera_) && !IsBlank(frame)) return;
  newest_first_.push_front(frame.features[camera_]);
  if (newest_first_.size() < kTrailFrames) return;
  snapshots_.Offer([&] {
    Snapshot snapshot = TakeSnapshot(t_s, frame.images[camera_], newest_first_);
    snapshot.camera = camera_;
    return snapshot;
  });
  newest_first_.pop_back();
}

std::string Base64Png(const Image& image) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  Bytes bytes = EncodePng(image);
  const std::size_t padding = (3 - bytes.size() % 3) % 3;
  bytes.resize(bytes.size() + padding);
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const int group = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
    for (const int shift : {18, 12, 6, 0}) text += kDigits[group >> shift & 63];
  }
  return text.replace(text.size() - padding, padding, padding, '=');
}

}  // namespace haltere
