#pragma once

#include "haltere/core/calibration.h"

namespace haltere {

/// Whether the disk around `pixel` lies in the image and, as far as its centre and eight points of
/// its rim show, clear of the mask.
bool IsInView(const CameraCalibration& camera, const Vec2& pixel, double radius_px);

}  // namespace haltere
