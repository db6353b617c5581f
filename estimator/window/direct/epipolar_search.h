#pragma once

#include <functional>
#include <optional>

#include "haltere/factors/patch_fit.h"

namespace haltere {

/// Where a patch is expected, and what it looks like there.
struct PlacedPatch {
  ExposedPatch patch;
  Vec2 pixel;  ///< In the patch's image.
};

/// Places the patch as for this inverse depth. Empty out of view.
using PatchPlacer = std::function<std::optional<PlacedPatch>(double)>;

/// Walks the epipolar curve over three sigmas each way, and fits the patch at the best place. Empty
/// if another place is about as good. An edge that runs along the curve is fitted where it is
/// expected: it says nothing of the depth, but still something of the poses.
std::optional<PatchMinimum> SearchEpipolarCurve(const PatchPlacer& place, double inverse_depth,
                                                double inverse_depth_sigma);

}  // namespace haltere
