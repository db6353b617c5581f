#pragma once

#include <cmath>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// A first guess at one camera on an IMU. Its lens is one of a family that runs from a fisheye
/// (`flatness` 0: the radius grows with the angle) to a pinhole (1: with its tangent).
struct RoughCamera {
  Vec2 centre = Vec2::Zero();
  double focal_px = 1;
  double flatness = 1;
  Quat R_imu_cam = Quat::Identity();
  double time_offset_s = 0;
  Vec3 gyro_bias = Vec3::Zero();

  /// `pixels_per_radian` gets the mean over both directions.
  Vec3 Unproject(const Vec2& pixel, double* pixels_per_radian = nullptr) const {
    constexpr double kTiny = 1e-6;
    const Vec2 offset = (pixel - centre) / focal_px;
    const double radius = offset.norm() + kTiny;
    const double bend = std::sqrt(std::max(flatness, kTiny));
    const double angle = std::atan(bend * radius) / bend;
    const double shrink = std::sin(angle) / radius;
    if (pixels_per_radian != nullptr) {
      *pixels_per_radian =
          focal_px * std::sqrt((1 + bend * bend * radius * radius) / std::max(shrink, kTiny));
    }
    return {shrink * offset.x(), shrink * offset.y(), std::cos(angle)};
  }
};

}  // namespace haltere
