#pragma once

#include <optional>

#include "haltere/core/camera_model.h"

namespace haltere {

/// A measured pixel as a direction, so that residuals need no lens model and hold past 180 degrees.
struct MeasuredBearing {
  Vec3 direction = Vec3::UnitZ();
  /// The projection's Jacobian at `direction`, to which its rows are perpendicular.
  Mat<2, 3> pixels_per_radian = Mat<2, 3>::Zero();

  /// Empty for a pixel that no ray reaches.
  static std::optional<MeasuredBearing> FromPixel(const CameraModel& camera, const Vec2& pixel);
  /// The same to within a thousandth of a pixel, and quicker if `near` is about the answer.
  static std::optional<MeasuredBearing> FromPixel(const CameraModel& camera, const Vec2& pixel,
                                                  const Vec3& near);
};

/// Predicted minus measured pixel, to first order: pixels_per_radian * ray / |ray|. `ray_cam`
/// points from the camera to the landmark, in the camera frame, and has any positive length. The
/// opposite ray also gives zero, so test ray_cam.dot(direction) > 0 when looking for outliers.
inline Vec2 ReprojectionResidual(const MeasuredBearing& measured, const Vec3& ray_cam,
                                 Mat<2, 3>* d_ray = nullptr) {
  const double inverse_length = 1 / ray_cam.norm();
  const Vec3 unit_ray = ray_cam * inverse_length;
  Vec2 residual = measured.pixels_per_radian * unit_ray;
  if (d_ray != nullptr) {
    *d_ray = (measured.pixels_per_radian - residual * unit_ray.transpose()) * inverse_length;
  }
  return residual;
}

}  // namespace haltere
