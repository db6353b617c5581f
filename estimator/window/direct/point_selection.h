#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/estimator/window/direct/direct_patch.h"

namespace haltere {

/// One patch in each cell of a grid that has none of the `taken` pixels: on its steepest edge, or
/// else on its soft gradient, if it has either.
std::vector<DirectPatch> SelectPatches(const DirectImages& images, const CameraCalibration& camera,
                                       const std::vector<Vec2>& taken);

/// Whether a patch there is all in the image, and not masked.
bool PatchIsInView(const CameraCalibration& camera, const Vec2& pixel, DirectImages::Level level);

}  // namespace haltere
