#pragma once

#include "haltere/places/look.h"

namespace haltere {

struct FoundLook {
  Vec2 pixel;
  double sigma_px = 0;
};

/// Aligns the look under an affine warp, gain and offset, from a start that is within about two of
/// its steps. Empty if it is not there.
std::optional<FoundLook> AlignLook(const PlacePoint& point, const Pyramid& pyramid, Vec2 pixel,
                                   Mat2 steps);

}  // namespace haltere
