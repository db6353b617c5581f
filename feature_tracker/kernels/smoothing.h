#pragma once

#include "haltere/core/image.h"
#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

/// Filters with (1 2 1) in both directions into a plane of the same size. Spoils its border.
void SmoothImage(const Image& image, const Plane& smooth);

/// The same filter, keeping the even rows and columns. Spoils the border of `half`.
void HalvePlane(const Plane& full, const Plane& half);

}  // namespace haltere
