#include "haltere/apps/export/undistorter.h"

#include <algorithm>

namespace haltere {
namespace {

std::optional<Vec2> RawPixelOf(const CameraModel& raw, const CameraModel& pinhole,
                               const Vec2& pixel) {
  const Vec2 ideal = (pixel - pinhole.intrinsics().tail<2>()) / pinhole.intrinsics()[0];
  const std::optional<Vec2> source = raw.Project({ideal.x(), ideal.y(), 1});
  return source && raw.Contains(*source) ? source : std::nullopt;
}

// As sharp as the raw image's centre, or narrower, so that it has no empty border.
CameraModel FilledPinhole(const CameraModel& raw) {
  constexpr int kSteps = 16;
  constexpr int kMostZooms = 100;
  const Vec2 last(raw.width() - 1, raw.height() - 1);
  const auto with = [&](double focal_px) {
    return CameraModel(Lens::kPinhole, raw.width(), raw.height(),
                       {focal_px, focal_px, last.x() / 2, last.y() / 2});
  };
  const auto is_filled = [&](const CameraModel& pinhole) {
    for (int i = 0; i <= kSteps; ++i) {
      for (int j = 0; j <= kSteps; ++j) {
        if (!RawPixelOf(raw, pinhole, last.cwiseProduct(Vec2(i, j)) / kSteps)) return false;
      }
    }
    return true;
  };
  double focal_px = raw.PixelsPerRadian();
  for (int i = 0; i < kMostZooms && !is_filled(with(focal_px)); ++i) focal_px *= 1.01;
  return with(focal_px);
}

}  // namespace

Undistorter::Undistorter(const CameraModel& raw) : raw_(raw), pinhole_(FilledPinhole(raw)) {
  for (int y = 0; y < raw.height(); ++y) {
    for (int x = 0; x < raw.width(); ++x)
      sources_.push_back(RawPixelOf(raw, pinhole_, Vec2(x, y)).value_or(Vec2::Zero()));
  }
}

std::optional<Vec2> Undistorter::Map(const Vec2& raw_pixel) const {
  const std::optional<Vec3> ray = raw_.Unproject(raw_pixel);
  const std::optional<Vec2> pixel = ray ? pinhole_.Project(*ray) : std::nullopt;
  return pixel && pinhole_.Contains(*pixel) ? pixel : std::nullopt;
}

Image Undistorter::Resample(const Image& raw) const {
  Image image = raw;
  const int channels = raw.rgb.empty() ? 1 : 3;
  const std::vector<std::uint8_t>& from = channels == 1 ? raw.grey : raw.rgb;
  auto to = (channels == 1 ? image.grey : image.rgb).begin();
  for (const Vec2& source : sources_) {
    const int x = static_cast<int>(source.x());
    const int y = static_cast<int>(source.y());
    for (int channel = 0; channel < channels; ++channel) {
      const auto at = [&](int dx, int dy) -> double {
        return from[channels * (std::min(y + dy, raw.height - 1) * raw.width +
                                std::min(x + dx, raw.width - 1)) +
                    channel];
      };
      const auto in_row = [&](int dy) { return std::lerp(at(0, dy), at(1, dy), source.x() - x); };
      *to++ =
          static_cast<std::uint8_t>(std::lround(std::lerp(in_row(0), in_row(1), source.y() - y)));
    }
  }
  return image;
}

}  // namespace haltere
