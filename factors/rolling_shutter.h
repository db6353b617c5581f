#pragma once

#include "haltere/core/calibration.h"
#include "haltere/factors/camera_placement.h"

namespace haltere {

/// The pixel that a global shutter would have given at the frame's stamp, for a point at
/// `inverse_distance` (1/m) from the camera. Unchanged if the readout time is zero.
Vec2 CompensateRollingShutter(const CameraCalibration& camera, const FrameTiming& timing,
                              const Vec2& pixel, double inverse_distance);

}  // namespace haltere
