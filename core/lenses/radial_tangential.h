#pragma once

#include <optional>
#include <span>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Polynomial or rational distortion of the plane z = 1.
class RadialTangentialLens {
 public:
  /// `coefficients` is k1 k2 p1 p2 k3 k4 k5 k6; those left off are zero. `fold_radius` is from
  /// FoldRadius.
  RadialTangentialLens(std::span<const double> coefficients, double fold_radius);

  /// The radius of a disk on which the distortion is one-to-one.
  static double FoldRadius(std::span<const double> coefficients);

  /// The derivative of a distorted point by k1 k2 p1 p2 k3, for a lens without a denominator.
  static Mat<2, 5> ByCoefficients(const Vec2& ideal);

  std::optional<Vec2> Project(const Vec3& point, Mat<2, 3>* jacobian) const;
  std::optional<Vec3> Unproject(const Vec2& distorted) const;

 private:
  struct Gain {
    double value;
    double by_r2;
  };

  Gain RadialGain(double r2) const;
  double Denominator(double r2) const { return 1 + r2 * (k4_ + r2 * (k5_ + r2 * k6_)); }
  Vec2 Distort(const Vec2& ideal, Mat2& jacobian) const;

  double k1_, k2_, p1_, p2_, k3_, k4_, k5_, k6_;
  bool is_rational_;
  double fold_radius_;
};

}  // namespace haltere
