#pragma once

#include <optional>

#include "haltere/factors/photometric.h"

namespace haltere {

/// A patch whose brightness in the observer is known, to be found in one image.
struct ExposedPatch {
  PatchVector greys;  ///< The anchor's, times the ratio of exposure and vignetting.
  const Image* image = nullptr;
  Mat2 warp = Mat2::Identity();
  double sigma_grey = 1;  ///< Of each pixel.
};

/// The whitened residual I - greys at `pixel` (first column) and its Jacobian by that pixel. All
/// pixels share an offset of a few grey levels, for what the exposure's model leaves out.
PatchSamples ExposedResidual(const ExposedPatch& patch, const Vec2& pixel);

/// The quadratic that the photometric cost is around its minimum.
struct PatchMinimum {
  Vec2 pixel;
  /// The cost is the squared norm of this times the distance from `pixel`. The rows are
  /// orthogonal. On an edge or a gradient the second is zero.
  Mat2 root_information;
  double mean_grey = 0;
};

/// Empty if no minimum is near `start`, or if the patch looks different there.
std::optional<PatchMinimum> FitPatch(const ExposedPatch& patch, const Vec2& start);

/// The root information of these gradients, as in PatchMinimum.
Mat2 RootInformation(const Mat<kPatchPixels, 2>& gradients);

}  // namespace haltere
