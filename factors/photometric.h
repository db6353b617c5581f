#pragma once

#include <optional>

#include "haltere/core/camera_model.h"
#include "haltere/core/image.h"

namespace haltere {

constexpr int kPatchSide = 5;
constexpr int kPatchPixels = kPatchSide * kPatchSide;
using PatchVector = Vec<kPatchPixels>;

/// Per pixel of a patch: the intensity and its gradient.
using PatchSamples = Mat<kPatchPixels, 3>;

/// From a patch's centre to its outer pixels.
constexpr double kPatchReachPx = 4;

/// Bicubic. `warp` takes the pattern's offsets to those in the image.
PatchSamples SampleGreys(const Image& image, const Vec2& centre, const Mat2& warp);

/// The intensities around `pixel`, with zero mean and unit norm. Empty if they are all the same or
/// not all in the image.
std::optional<PatchVector> SamplePatch(const Image& image, const Vec2& pixel);

/// An anchor's patch, to be found in an observer's image.
struct PatchMatch {
  const PatchVector* anchor_patch;
  const Image* image;
  const CameraModel* camera;
  Mat2 warp;                     ///< Takes pixel offsets in the anchor to offsets in the observer.
  Vec2 shift_px = Vec2::Zero();  ///< Added to the projection, as a rolling shutter does.
};

/// In grey levels: the observer's intensities around the projection of `ray_cam`, minus
/// gain * anchor_patch + offset. Gain and offset are the best for this patch, in closed form, so
/// that they cover vignetting and shading as well as exposure. Zero if the ray does not project.
PatchVector PhotometricResidual(const PatchMatch& match, const Vec3& ray_cam,
                                Mat<kPatchPixels, 3>* d_ray = nullptr);

}  // namespace haltere
