#include "haltere/core/so3.h"

#include <cmath>

namespace haltere {
namespace {

// Below this angle the closed forms lose more to cancellation than their series do to truncation.
constexpr double kSmallAngle = 1e-4;

}  // namespace

Quat Exp(const Vec3& rotation_vector) {
  const double angle = rotation_vector.norm();
  const double scale = angle < kSmallAngle ? 0.5 - angle * angle / 48 : std::sin(angle / 2) / angle;
  const Vec3 imaginary = scale * rotation_vector;
  return {std::cos(angle / 2), imaginary.x(), imaginary.y(), imaginary.z()};
}

Vec3 Log(const Quat& rotation) {
  const double sine = rotation.vec().norm();
  if (sine < 1e-9) return 2 / rotation.w() * rotation.vec();
  const double angle = 2 * std::atan2(sine, std::abs(rotation.w()));
  return std::copysign(angle / sine, rotation.w()) * rotation.vec();
}

Mat3 RightJacobian(const Vec3& phi) {
  const double angle = phi.norm();
  const Mat3 hat = Hat(phi);
  if (angle < kSmallAngle) return Mat3::Identity() - hat / 2 + hat * hat / 6;
  return Mat3::Identity() - (1 - std::cos(angle)) / (angle * angle) * hat +
         (angle - std::sin(angle)) / (angle * angle * angle) * hat * hat;
}

Mat3 InverseRightJacobian(const Vec3& phi) {
  const double angle = phi.norm();
  const Mat3 hat = Hat(phi);
  const double second_order =
      angle < kSmallAngle ? 1.0 / 12 : (1 / angle - 0.5 / std::tan(angle / 2)) / angle;
  return Mat3::Identity() + hat / 2 + second_order * hat * hat;
}

double TwistAboutZ(const Quat& rotation) {
  return 2 * std::atan2(rotation.w() < 0 ? -rotation.z() : rotation.z(), std::abs(rotation.w()));
}

Mat<3, 2> TangentBasis(const Vec3& direction) {
  const Vec3 first = direction.unitOrthogonal();
  Mat<3, 2> basis;
  basis << first, direction.cross(first);
  return basis;
}

}  // namespace haltere
