#pragma once

#include <string_view>

#include "haltere/core/calibration.h"
#include "haltere/core/camera_model.h"
#include "haltere/core/image.h"

namespace haltere {

/// Throws InputError unless the image, if there is one, is whole and of the model's size. `name` is
/// as in "the mask of cam0".
void CheckImage(const ImagePtr& image, const CameraModel& model, std::string_view name);

/// Throws InputError for no camera or too many, and for a mask of the wrong size.
void CheckCameras(const std::vector<CameraCalibration>& cameras);

}  // namespace haltere
