#include "haltere/feature_tracker/track.h"

#include <algorithm>
#include <utility>

#include "haltere/feature_tracker/corner_detector.h"

namespace haltere {
namespace {

constexpr double kMaxResidualShare = 0.4;
constexpr double kMaxMisfitPx = 1.0;
constexpr double kRenewalDistortion = 2;
// A renewal keeps the error of its moment for good, so it needs a better fit.
constexpr double kMaxRenewalMisfitPx = 0.6;

bool Refine(const Plane& plane, Track& track) {
  const std::optional<PatchFit> fit = track.patch->Align(plane, track.warp);
  if (!fit || fit->residual > kMaxResidualShare * fit->contrast || fit->misfit_px > kMaxMisfitPx) {
    return false;
  }
  track.warp = fit->warp;
  if (track.warp.Distortion() > kRenewalDistortion) {
    if (fit->misfit_px > kMaxRenewalMisfitPx) return false;
    track.patch = std::make_shared<ReferencePatch>(plane, track.warp.pixel);
    track.warp.linear.setIdentity();
  }
  return true;
}

std::optional<Track> WithBearing(Track track, const CameraCalibration& camera) {
  if (!IsInView(camera, track.warp.pixel, ReferencePatch::kRadiusPx)) return std::nullopt;
  const std::optional<Vec3> bearing = camera.model.Unproject(track.warp.pixel);
  if (!bearing) return std::nullopt;
  track.bearing = *bearing;
  return track;
}

}  // namespace

const Track* FindTrack(const std::vector<Track>& tracks, TrackId id) {
  const auto found =
      std::lower_bound(tracks.begin(), tracks.end(), id,
                       [](const Track& track, TrackId key) { return track.id < key; });
  return found != tracks.end() && found->id == id ? &*found : nullptr;
}

std::optional<Track> StartTrack(TrackId id, const CameraCalibration& camera, const Pyramid& pyramid,
                                const Vec2& corner, bool with_patch) {
  Track track{id, {corner}};
  if (with_patch) {
    auto patch = std::make_shared<ReferencePatch>(pyramid.level(0), corner);
    track.warp.pixel += patch->MoveToSteadiestPoint();
    track.patch = std::move(patch);
  }
  return WithBearing(std::move(track), camera);
}

std::optional<Track> ContinueTrack(const Track& track, const CameraCalibration& camera,
                                   const Pyramid& pyramid, const Warp& found) {
  Track moved = track;
  moved.warp.pixel = found.pixel;
  if (moved.patch) {
    moved.warp.linear = found.linear * track.warp.linear;
    if (!Refine(pyramid.level(0), moved)) return std::nullopt;
  }
  return WithBearing(std::move(moved), camera);
}

}  // namespace haltere
