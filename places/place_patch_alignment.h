#pragma once

#include "haltere/places/place_patch.h"

namespace haltere {

struct FoundPatch {
  Vec2 pixel;
  double sigma_px = 0;
};

/// Aligns the patch under an affine warp, gain and offset, from a start that is within about two of
/// its steps. Empty if it is not there.
std::optional<FoundPatch> AlignPlacePatch(const PlacePoint& point, const Pyramid& pyramid,
                                          Vec2 pixel, Mat2 steps);

}  // namespace haltere
