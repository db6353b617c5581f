#include "haltere/estimator/filter/observed_frame.h"

#include <algorithm>

#include "haltere/core/nearest_colour.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {

ObservedFrame ObserveFrame(const TrackedFrame& tracks, const Calibration& calibration, int slot,
                           const FrameTiming& timing, double inverse_depth) {
  ObservedFrame frame;
  frame.reserve(tracks.features[0].size());
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera) {
    const CameraCalibration& sensor = calibration.cameras[camera];
    const FrameTiming exposure = timing.Of(camera);
    const Vec3 velocity = CameraMotion(sensor, exposure).velocity;
    for (const Feature& feature : tracks.features[camera]) {
      const Vec2 pixel = CompensateRollingShutter(sensor, exposure, feature.pixel, inverse_depth);
      auto observation = CloneObservation::FromPixel(slot, camera, sensor.model, pixel);
      if (!observation) continue;
      observation->shutter_shift_m =
          sensor.readout_time_s * ReadoutShare(sensor.model, feature.pixel.y()) * velocity;
      observation->assumed_inverse_depth = inverse_depth;
      observation->sigma_px = feature.sigma_px;
      auto place = std::ranges::lower_bound(frame, feature.id, {}, &ObservedFeature::id);
      if (place == frame.end() || place->id != feature.id) {
        place = frame.insert(place, {.id = feature.id, .raw_pixel = feature.pixel});
        place->rgb = NearestColour(tracks.images[camera], feature.pixel);
      }
      place->observations.push_back(*observation);
      if (feature.depth_m == 0) continue;
      observation->inverse_z = 1 / feature.depth_m;
      observation->sigma_px = 1;
      place->observations.push_back(*observation);
    }
  }
  return frame;
}

const CloneObservation* FindObservation(const ObservedFrame& frame, TrackId id, int camera) {
  const auto place = std::ranges::lower_bound(frame, id, {}, &ObservedFeature::id);
  if (place == frame.end() || place->id != id) return nullptr;
  const auto found = std::ranges::find(place->observations, camera, &CloneObservation::camera);
  return found != place->observations.end() ? &*found : nullptr;
}

const CloneObservation* NthObservation(const ObservedFrame& frame, TrackId id, std::size_t n) {
  const auto place = std::ranges::lower_bound(frame, id, {}, &ObservedFeature::id);
  if (place == frame.end() || place->id != id || n >= place->observations.size()) return nullptr;
  return &place->observations[n];
}

ObservedFeature* FindObserved(ObservedFrame& frame, TrackId id) {
  const auto place = std::ranges::lower_bound(frame, id, {}, &ObservedFeature::id);
  return place != frame.end() && place->id == id ? &*place : nullptr;
}

}  // namespace haltere
