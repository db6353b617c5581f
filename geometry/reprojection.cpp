#include "haltere/geometry/reprojection.h"

namespace haltere {

std::optional<MeasuredBearing> MeasuredBearing::FromPixel(const CameraModel& camera,
                                                          const Vec2& pixel) {
  const std::optional<Vec3> direction = camera.Unproject(pixel);
  if (!direction) return std::nullopt;
  MeasuredBearing measured{*direction};
  if (!camera.Project(*direction, &measured.pixels_per_radian)) return std::nullopt;
  return measured;
}

}  // namespace haltere
