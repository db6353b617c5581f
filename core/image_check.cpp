#include "haltere/core/image_check.h"

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"

namespace haltere {

void CheckImage(const ImagePtr& image, const CameraModel& model, std::string_view name) {
  if (!image) return;
  if (image->width != model.width() || image->height != model.height()) {
    throw InputError(fmt::format("{} is {}x{}, but the calibration says {}x{}", name, image->width,
                                 image->height, model.width(), model.height()));
  }
  const std::size_t pixels = static_cast<std::size_t>(image->width) * image->height;
  if (image->grey.size() != pixels || (!image->rgb.empty() && image->rgb.size() != 3 * pixels)) {
    throw InputError(fmt::format("{} needs {} grey values, and {} colour values or none", name,
                                 pixels, 3 * pixels));
  }
  if (!image->depth_mm.empty() && image->depth_mm.size() != pixels)
    throw InputError(fmt::format("{} needs {} depths or none", name, pixels));
}

void CheckCameras(const std::vector<CameraCalibration>& cameras) {
  if (cameras.empty() || cameras.size() > kMaxCameras) {
    throw InputError(fmt::format("the calibration has {} cameras; it needs one to {}",
                                 cameras.size(), kMaxCameras));
  }
  for (int camera = 0; camera < std::ssize(cameras); ++camera)
    CheckImage(cameras[camera].mask, cameras[camera].model,
               "the mask of " + CameraName(cameras, camera));
}

}  // namespace haltere
