#include "haltere/feature_tracker/track.h"

#include <algorithm>

#include "haltere/feature_tracker/corner_detector.h"

namespace haltere {
namespace {

constexpr double kMaxResidualShare = 0.4;
constexpr double kMaxFitSigmaPx = 1.5;
constexpr double kMaxResidualGrowth = 3;
constexpr double kRenewalDistortion = 1.5;

bool IsTrustworthy(const PatchFit& fit, double usual_residual) {
  return fit.residual < kMaxResidualShare * fit.contrast && fit.sigma_px < kMaxFitSigmaPx &&
         (usual_residual == 0 || fit.residual < kMaxResidualGrowth * usual_residual);
}

bool Refine(const Plane& plane, Track& track) {
  const std::optional<PatchFit> fit = track.patch->Align(plane, track.warp);
  // DUMP
  if (!fit || !IsTrustworthy(*fit, track.usual_residual)) return false;
  track.warp = fit->warp;
  if (track.usual_residual == 0)
    track.usual_residual = std::max(fit->residual, 0.03 * fit->contrast);
  if (track.warp.Distortion() > kRenewalDistortion) {
    track.patch = std::make_shared<ReferencePatch>(plane, track.warp.pixel);
    track.warp.linear.setIdentity();
    track.usual_residual = 0;
  }
  return true;
}

}  // namespace

Track StartTrack(TrackId id, const CameraModel& model, const Pyramid& pyramid, const Vec2& pixel,
                 bool with_patch) {
  Track track{id, {pixel}, model.Unproject(pixel).value_or(Vec3::UnitZ())};
  if (with_patch) track.patch = std::make_shared<ReferencePatch>(pyramid.level(0), pixel);
  return track;
}

std::optional<Track> ContinueTrack(const Track& track, const CameraCalibration& camera,
                                   const Pyramid& pyramid, const Warp& found) {
  Track moved = track;
  moved.warp.pixel = found.pixel;
  if (moved.patch) {
    moved.warp.linear = found.linear * track.warp.linear;
    if (!Refine(pyramid.level(0), moved)) return std::nullopt;
  }
  if (!IsInView(camera, moved.warp.pixel, ReferencePatch::kRadiusPx)) return std::nullopt;
  const std::optional<Vec3> bearing = camera.model.Unproject(moved.warp.pixel);
  if (!bearing) return std::nullopt;
  moved.bearing = *bearing;
  return moved;
}

}  // namespace haltere
