#pragma once

#include <optional>
#include <span>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Polynomial distortion of the plane z = 1.
class RadialTangentialLens {
 public:
  /// `coefficients` is k1 k2 p1 p2 k3; those left off are zero. `fold_radius` is from FoldRadius.
  RadialTangentialLens(std::span<const double> coefficients, double fold_radius);

  /// The radius of a disk on which the distortion is one-to-one.
  static double FoldRadius(std::span<const double> coefficients);

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;

 private:
  Vec2 Distort(const Vec2& ideal, Mat2& jacobian) const;

  double k1_, k2_, p1_, p2_, k3_;
  double fold_radius_;
};

}  // namespace haltere
