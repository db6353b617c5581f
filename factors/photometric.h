#pragma once

#include <optional>

#include "haltere/core/eigen_types.h"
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

  Mat2 warp;  ///< Takes pixel offsets in the anchor to offsets in the observer.
};

/// In grey levels: the observer's intensities around `pixel`, minus gain * anchor_patch + offset
/// (first column), and the Jacobian by that pixel. Gain and offset are the best for this patch, in
/// closed form, so that they cover vignetting and shading as well as exposure.
PatchSamples PhotometricResidual(const PatchMatch& match, const Vec2& pixel);

}  // namespace haltere
