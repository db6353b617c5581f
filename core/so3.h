#pragma once

#include <numbers>

#include "haltere/core/eigen_types.h"

namespace haltere {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// Hat(a) * b == a.cross(b).
inline Mat3 Hat(const Vec3& a) {
  Mat3 hat;
  hat << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return hat;
}

Quat Exp(const Vec3& rotation_vector);

/// The rotation vector, at most pi long.
Vec3 Log(const Quat& rotation);

/// Exp(phi + d) ~ Exp(phi) * Exp(RightJacobian(phi) * d). The left Jacobian is that of -phi.
Mat3 RightJacobian(const Vec3& phi);
Mat3 InverseRightJacobian(const Vec3& phi);

/// The angle that `rotation` turns about z. It grows by exactly a when a rotation of a about z is
/// applied on the left.
double TwistAboutZ(const Quat& rotation);

/// Two orthonormal columns, both perpendicular to the unit vector `direction`.
Mat<3, 2> TangentBasis(const Vec3& direction);

}  // namespace haltere
