#pragma once

#include <string_view>

#include "haltere/core/camera_model.h"
#include "haltere/core/image.h"

namespace haltere {

/// Throws InputError unless the image, if there is one, is whole and of the model's size. `name` is
/// as in "the mask of cam0".
void CheckImage(const ImagePtr& image, const CameraModel& model, std::string_view name);

}  // namespace haltere
