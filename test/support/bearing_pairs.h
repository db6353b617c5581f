#pragma once

#include <random>

#include "haltere/geometry/two_view_models.h"

namespace haltere {

constexpr double kPixelAngle = 1.0 / 450;

inline Vec3 InUnitCube(std::mt19937& random) {
  Vec3 point;
  for (double& value : point) value = static_cast<double>(random() % 2001) / 1000 - 1;
  return point;
}

/// 150 points in a box, seen with a tenth of a pixel of noise.
inline Correspondences PairsInBox(const Pose& T_to_from, const Vec3& centre,
                                  const Vec3& half_size) {
  std::mt19937 random(1);
  Correspondences pairs(150);
  for (Correspondence& pair : pairs) {
    const Vec3 point = centre + InUnitCube(random).cwiseProduct(half_size);
    const Vec3 noise = 0.17 * kPixelAngle * InUnitCube(random);
    pair = {point.normalized(), ((T_to_from * point).normalized() + noise).normalized()};
  }
  return pairs;
}

inline void PushOffEpipolarLine(const Vec3& translation, double distance_px, Vec3& bearing) {
  bearing =
      (bearing + distance_px * kPixelAngle * translation.cross(bearing).normalized()).normalized();
}

}  // namespace haltere
