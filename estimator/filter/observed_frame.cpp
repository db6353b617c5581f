#include "haltere/estimator/filter/observed_frame.h"

#include <algorithm>

#include "haltere/factors/rolling_shutter.h"

namespace haltere {
namespace {

std::array<std::uint8_t, 3> NearestRgb(const Image& image, const Vec2& pixel) {
  const auto x = std::lround(std::clamp(pixel.x(), 0.0, image.width - 1.0));
  const auto y = std::lround(std::clamp(pixel.y(), 0.0, image.height - 1.0));
  const auto at = y * image.width + x;
  if (image.rgb.empty()) return {image.grey[at], image.grey[at], image.grey[at]};
  return {image.rgb[3 * at], image.rgb[3 * at + 1], image.rgb[3 * at + 2]};
}

}  // namespace

ObservedFrame ObserveFrame(const TrackedFrame& tracks, const Calibration& calibration, int slot,
                           const FrameTiming& timing, double inverse_depth) {
  ObservedFrame frame;
  frame.reserve(tracks.features[0].size());
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera) {
    const CameraCalibration& sensor = calibration.cameras[camera];
    for (const Feature& feature : tracks.features[camera]) {
      const Vec2 pixel = CompensateRollingShutter(sensor, timing, feature.pixel, inverse_depth);
      const auto observation = CloneObservation::FromPixel(slot, camera, sensor.model, pixel);
      if (!observation) continue;
      auto place = std::ranges::lower_bound(frame, feature.id, {}, &ObservedFeature::id);
      if (place == frame.end() || place->id != feature.id) {
        place = frame.insert(place, {.id = feature.id, .raw_pixel = feature.pixel});
        if (tracks.images[camera]) place->rgb = NearestRgb(*tracks.images[camera], feature.pixel);
      }
      place->in_camera[camera] = observation;
    }
  }
  return frame;
}

const CloneObservation* FindObservation(const ObservedFrame& frame, TrackId id, int camera) {
  const auto place = std::ranges::lower_bound(frame, id, {}, &ObservedFeature::id);
  if (place == frame.end() || place->id != id) return nullptr;
  const std::optional<CloneObservation>& observation = place->in_camera[camera];
  return observation ? &*observation : nullptr;
}

ObservedFeature* FindObserved(ObservedFrame& frame, TrackId id) {
  const auto place = std::ranges::lower_bound(frame, id, {}, &ObservedFeature::id);
  return place != frame.end() && place->id == id ? &*place : nullptr;
}

}  // namespace haltere
