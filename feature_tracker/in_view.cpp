#include "haltere/feature_tracker/in_view.h"

#include <cmath>
#include <cstdint>

namespace haltere {

bool IsInView(const CameraCalibration& camera, const Vec2& pixel, double radius_px) {
  if (!camera.model.Contains(pixel, radius_px)) return false;
  if (!camera.mask) return true;
  for (const double dy : {-radius_px, 0.0, radius_px}) {
    const std::uint8_t* row = camera.mask->Row(static_cast<int>(std::lround(pixel.y() + dy)));
    for (const double dx : {-radius_px, 0.0, radius_px}) {
      if (row[std::lround(pixel.x() + dx)] == 0) return false;
    }
  }
  return true;
}

}  // namespace haltere
