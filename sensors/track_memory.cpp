#include "haltere/sensors/track_memory.h"

#include <algorithm>
#include <array>

#include "haltere/core/quantile.h"
#include "haltere/rig/rolling_shutter.h"
#include "haltere/sensors/track_noise.h"

namespace haltere {

void TrackMemory::Remember(const TrackedFrame& tracks, const Calibration& calibration,
                           const FrameTiming& timing, bool distrust_new) {
  if (!timing.lags.empty()) timings_[tracks.t_ns] = timing;
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera) {
    for (const Feature& feature : tracks.features[camera]) {
      const std::optional<MeasuredBearing> measured = Measure(calibration, camera, timing, feature);
      if (!measured) continue;
      WatchedTrack& track =
          tracks_.try_emplace(feature.id, WatchedTrack{.distrusted = distrust_new}).first->second;
      if (track.distrusted && track.failed_since_solve) track = {.distrusted = true};
      if (track.failures_in_a_row > 0) continue;
      track.failed_since_solve = false;
      if (track.observations.empty() || track.observations.back().stamp_ns != tracks.t_ns)
        ++track.clean_solves;
      track.observations.push_back({tracks.t_ns, camera, *measured});
      if (track.IsVerified()) track.distrusted = false;
    }
  }
}

std::optional<double> TrackMemory::Refit(std::span<const PastView> path,
                                         const Calibration& calibration, double pixel_sigma_px) {
  constexpr std::size_t kFewestDepths = 5;
  // Older views add little but the tracks' drift, which would pass for noise.
  constexpr std::size_t kMostViews = 10;
  path = path.last(std::min(kMostViews, path.size()));
  const Pose T_cam0_imu = calibration.cameras.front().T_imu_cam.Inverse();
  std::vector<std::vector<CameraPlacement>> rigs(path.size());
  for (std::size_t i = 0; i < path.size(); ++i) {
    const auto lagging = timings_.find(path[i].stamp_ns);
    const FrameTiming timing = lagging != timings_.end() ? lagging->second : FrameTiming();
    for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera)
      rigs[i].push_back(PlaceCamera(path[i].T_world_cam, {},
                                    T_cam0_imu * ExposedCamera(calibration, timing, camera), 0));
  }
  std::erase_if(timings_, [&](const auto& entry) {
    return std::ranges::count(path, entry.first, &PastView::stamp_ns) == 0;
  });
  pixel_sigma_px_ = pixel_sigma_px;
  const auto view_of = [&](const TrackObservation& observation) {
    return std::ranges::lower_bound(path, observation.stamp_ns, {}, &PastView::stamp_ns);
  };

  TrackNoiseMeter meter;
  std::vector<double> inverse_depths;
  std::vector<PlacedObservation> placed;
  std::vector<TrackNoiseMeter::Error> errors;
  for (auto& [id, track] : tracks_) {
    std::erase_if(track.observations, [&](const TrackObservation& observation) {
      const auto view = view_of(observation);
      return view == path.end() || view->stamp_ns != observation.stamp_ns;
    });
    if (track.observations.empty()) continue;
    placed.clear();
    for (const TrackObservation& observation : track.observations)
      placed.push_back(
          {&observation.measured, &rigs[view_of(observation) - path.begin()][observation.camera]});
    track.point = FitTrackPoint(placed, pixel_sigma_px, typical_inverse_depth_);
    if (track.distrusted) continue;
    errors.clear();
    for (std::size_t i = 0; i < placed.size(); ++i)
      errors.push_back({track.point.Residual(placed[i]), track.observations[i].camera});
    meter.Add(errors);
    if (track.observations.back().stamp_ns == path.back().stamp_ns &&
        track.point.inverse_depth > 3 * track.point.inverse_depth_sigma) {
      inverse_depths.push_back(track.point.inverse_depth);
    }
  }
  std::erase_if(tracks_, [](const auto& entry) { return entry.second.observations.empty(); });
  if (inverse_depths.size() >= kFewestDepths)
    typical_inverse_depth_ = Median(std::move(inverse_depths));
  return meter.SigmaPx();
}

WatchedTrack* TrackMemory::Find(TrackId id) {
  const auto entry = tracks_.find(id);
  return entry == tracks_.end() ? nullptr : &entry->second;
}

std::optional<MeasuredBearing> TrackMemory::Measure(const Calibration& calibration, int camera,
                                                    const FrameTiming& timing,
                                                    const Feature& feature) const {
  const CameraCalibration& sensor = calibration.cameras[camera];
  std::optional<MeasuredBearing> measured = MeasuredBearing::FromPixel(
      sensor.model,
      CompensateRollingShutter(sensor, timing.Of(camera), feature.pixel, typical_inverse_depth_));
  if (measured && feature.sigma_px > pixel_sigma_px_)
    measured->pixels_per_radian *= pixel_sigma_px_ / feature.sigma_px;
  return measured;
}

}  // namespace haltere
