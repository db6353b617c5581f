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

std::optional<MeasuredBearing> MeasuredBearing::FromPixel(const CameraModel& camera,
                                                          const Vec2& pixel, const Vec3& near) {
  constexpr double kLongestStepPx =
      0.5;  // Of Newton's method, which leaves about its square over f.
  MeasuredBearing measured;
  const Mat<2, 3>& J = measured.pixels_per_radian;
  const std::optional<Vec2> seen = camera.Project(near, &measured.pixels_per_radian);
  if (!seen || (pixel - *seen).squaredNorm() > kLongestStepPx * kLongestStepPx)
    return FromPixel(camera, pixel);
  measured.direction =
      (near + J.transpose() * (Mat2(J * J.transpose()).inverse() * (pixel - *seen))).normalized();
  // The rows must stay perpendicular to the direction.
  measured.pixels_per_radian -= (J * measured.direction).eval() * near.transpose();
  return measured;
}

}  // namespace haltere
