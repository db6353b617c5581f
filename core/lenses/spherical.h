#pragma once

#include <optional>

#include "haltere/core/eigen_types.h"
#include "haltere/core/lenses/radial_tangential.h"

namespace haltere {

/// Onto the unit sphere, then through a distorting pinhole `xi` behind its centre (Mei and Rives).
struct UnifiedLens {
  double xi = 0;
  RadialTangentialLens pinhole;

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;
};

/// (x, y) / (alpha * sqrt(beta * (x^2 + y^2) + z^2) + (1 - alpha) * z) (Khomutenko and others).
struct ExtendedUnifiedLens {
  double alpha = 0;
  double beta = 1;

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;
};

/// Onto the unit sphere, then through a unified lens `xi` behind its centre (Usenko and others).
struct DoubleSphereLens {
  double xi = 0;
  double alpha = 0;

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;
};

}  // namespace haltere
