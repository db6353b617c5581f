#include "haltere/feature_tracker/track.h"

#include <algorithm>
#include <utility>

#include "haltere/core/quantile.h"
#include "haltere/feature_tracker/in_view.h"

namespace haltere {
namespace {

constexpr double kMaxResidualShare = 0.4;
constexpr double kGoodMisfitPx = 0.8;
constexpr double kMaxMisfitPx = 2;
constexpr double kMaxMisfitPerMedian = 1.8;
// A few poor fits without any good ones are more likely false matches than a poor image.
constexpr std::size_t kMinTracksForMedian = 10;
constexpr double kRenewalDistortion = 1.5;
constexpr double kMaxPatchDistortion = 2;

bool Refine(const Plane& plane, Track& track) {
  const std::optional<PatchFit> fit = track.patch->Align(plane, track.warp);
  if (!fit || fit->residual > kMaxResidualShare * fit->contrast || fit->misfit_px > kMaxMisfitPx) {
    return false;
  }
  track.warp = fit->warp;
  track.misfit_px = fit->misfit_px;
  // A renewal keeps the error of its moment for good, so it waits for a good fit.
  if (track.warp.Distortion() > kRenewalDistortion && fit->misfit_px < kGoodMisfitPx) {
    track.patch = std::make_shared<ReferencePatch>(plane, track.warp.pixel);
    track.warp.linear.setIdentity();
  }
  return track.warp.Distortion() < kMaxPatchDistortion;
}

double MisfitLimitPx(const std::vector<Track>& tracks) {
  if (tracks.size() < kMinTracksForMedian) return kGoodMisfitPx;
  std::vector<double> misfits;
  misfits.reserve(tracks.size());
  for (const Track& track : tracks) misfits.push_back(track.misfit_px);
  return std::max(kGoodMisfitPx, kMaxMisfitPerMedian * Median(std::move(misfits)));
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

void DropMisfits(std::vector<Track>& tracks) {
  const double limit_px = MisfitLimitPx(tracks);
  std::erase_if(tracks, [&](const Track& track) { return track.misfit_px > limit_px; });
}

}  // namespace haltere
