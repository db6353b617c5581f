#include "haltere/calibration/image_residuals.h"

#include <algorithm>
#include <map>

#include "haltere/core/imu_buffer.h"
#include "haltere/core/residual_grid.h"
#include "haltere/core/track_lists.h"
#include "haltere/rig/rolling_shutter.h"
#include "haltere/sensors/track_point.h"

namespace haltere {
namespace {

struct FieldObservation {
  Vec2 pixel;
  FrameTiming timing;
  CameraPlacement camera;
};

class FieldSums {
 public:
  explicit FieldSums(const CameraCalibration& camera)
      : camera_(camera), grid_(camera.model.width(), camera.model.height()) {}

  void AddTrack(const std::vector<FieldObservation>& observations, double sigma_px) {
    constexpr std::size_t kFewestObservations = 4;
    constexpr double kOutlierSigmas = 5;
    if (observations.size() < kFewestObservations) return;
    std::vector<MeasuredBearing> bearings(observations.size());
    std::vector<PlacedObservation> placed(observations.size());
    TrackPoint point{.inverse_depth = 0.3};
    // A rolling shutter's effect depends on the depth.
    for (int round = 0; round < 2; ++round) {
      for (std::size_t i = 0; i < observations.size(); ++i) {
        const auto bearing = MeasuredBearing::FromPixel(
            camera_.model, CompensateRollingShutter(camera_, observations[i].timing,
                                                    observations[i].pixel, point.inverse_depth));
        if (!bearing) return;
        bearings[i] = *bearing;
        placed[i] = {&bearings[i], &observations[i].camera};
      }
      point = FitTrackPoint(placed, sigma_px, std::max(point.inverse_depth, 0.01));
    }
    for (std::size_t i = 0; i < observations.size(); ++i) {
      const Vec2 residual = point.Residual(placed[i]);
      if (residual.norm() < kOutlierSigmas * sigma_px) grid_.Add(observations[i].pixel, residual);
    }
  }

  ResidualField Field() const { return grid_.Field(); }

 private:
  const CameraCalibration& camera_;
  ResidualGrid grid_;
};

}  // namespace

ResidualField MeasureImageResiduals(const TrackedRecording& recording, const CalibrationPass& pass,
                                    int camera) {
  // Over longer, the path's drift would show.
  constexpr std::size_t kMostObservations = 40;
  constexpr TimeNs kSameInstantNs = 2'000'000;
  const Calibration& calibration = pass.calibration;
  Calibration unshifted = calibration;
  for (CameraCalibration& sensor : unshifted.cameras) sensor.stamp_shift_s = 0;
  ImuBuffer imu;
  imu.set_intrinsics(calibration.imu_intrinsics);
  for (const ImuSample& sample : recording.imu) imu.Add(sample);

  FieldSums sums(calibration.cameras[camera]);
  std::map<TrackId, std::vector<FieldObservation>> tracks;
  for (const TrackedFrame& frame : recording.frames) {
    if (!HasView(frame, camera)) continue;
    const double age_s = ToSeconds(frame.t_ns - recording.frames.front().t_ns);
    const TimeNs t_ns = frame.t_ns + ToNanoseconds(calibration.time_offset_s +
                                                   age_s * calibration.time_offset_drift);
    const auto state =
        std::ranges::lower_bound(pass.smoothed, t_ns - kSameInstantNs, {}, &NavState::t_ns);
    if (state == pass.smoothed.end()) break;
    // An image between two poses is reached backwards from the later one.
    TrackedFrame lagging;
    if (state->t_ns > t_ns + kSameInstantNs) lagging.lags_ns[camera] = state->t_ns - t_ns;
    const FrameTiming of_rig =
        TimingOf(*state, imu.At(state->t_ns), 0, 0, LagsOf(lagging, unshifted, *state, imu));
    const FrameTiming timing = of_rig.Of(camera);
    const CameraPlacement placement =
        PlaceCamera(state->T_world_imu, {}, ExposedCamera(calibration, of_rig, camera), 0);
    for (const Feature& feature : frame.features[camera])
      tracks[feature.id].push_back({feature.pixel, timing, placement});
    for (auto track = tracks.begin(); track != tracks.end();) {
      const bool is_whole = track->second.size() == kMostObservations ||
                            FindFeature(frame.features[camera], track->first) == nullptr;
      if (is_whole) sums.AddTrack(track->second, pass.pixel_sigma_px);
      track = is_whole ? tracks.erase(track) : std::next(track);
    }
  }
  return sums.Field();
}

}  // namespace haltere
