#pragma once

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

/// The depth at a feature in metres, from a plane through the depths around it. Zero where those
/// are mostly holes, or lie on no plane: at an edge, a sensor gives the depth of either side or one
/// in between. `depth_sigma` is as in CameraCalibration.
double SampleDepthM(const Image& image, const Vec2& pixel, double depth_sigma);

}  // namespace haltere
