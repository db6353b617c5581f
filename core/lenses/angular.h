#pragma once

#include <optional>
#include <span>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// The image radius is an odd polynomial of the angle from the axis (Kannala and Brandt).
struct EquidistantLens {
  std::span<const double> k;  ///< k1 k2 k3 k4
  double fold_angle = 0;      ///< From FoldAngle.

  /// The angle up to which the radius grows.
  static double FoldAngle(std::span<const double> coefficients);

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;
};

/// The image radius is atan(2 tan(w / 2) tan(angle)) / w (Devernay and Faugeras).
struct FovLens {
  double w = 0;

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;
};

}  // namespace haltere
