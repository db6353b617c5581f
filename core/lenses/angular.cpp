#include "haltere/core/lenses/angular.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace haltere {
namespace {

constexpr double kOnAxisAngle = 1e-9;
constexpr double kWidestAngle = 0.999 * std::numbers::pi;

struct ImageRadius {
  double value;
  double slope;  ///< With respect to the angle.
};

ImageRadius PolynomialRadius(std::span<const double> k, double angle) {
  const double a2 = angle * angle;
  return {angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))),
          1 + a2 * (3 * k[0] + a2 * (5 * k[1] + a2 * (7 * k[2] + a2 * 9 * k[3])))};
}

double AngleFromAxis(const Vec3& point) { return std::atan2(point.head<2>().norm(), point.z()); }

/// The image point at `radius` from the centre, in the direction of `point`.
Vec2 PlaceAtRadius(const Vec3& point, double angle, ImageRadius radius, Mat<2, 3>* jacobian) {
  if (angle < kOnAxisAngle) {
    const double gain = radius.slope / point.z();
    if (jacobian != nullptr) *jacobian << gain, 0, 0, 0, gain, 0;
    return gain * point.head<2>();
  }
  const double off_axis = point.head<2>().norm();
  const Vec2 outward = point.head<2>() / off_axis;
  if (jacobian != nullptr) {
    const double gain_around = radius.value / off_axis;
    const double slope = radius.slope / point.squaredNorm();
    jacobian->leftCols<2>() = gain_around * Mat2::Identity() +
                              (slope * point.z() - gain_around) * outward * outward.transpose();
    jacobian->col(2) = -slope * off_axis * outward;
  }
  return radius.value * outward;
}

Vec3 BearingAtAngle(const Vec2& direction, double angle) {
  if (angle == 0) return Vec3::UnitZ();
  const Vec2 off_axis = std::sin(angle) * direction.normalized();
  return {off_axis.x(), off_axis.y(), std::cos(angle)};
}

}  // namespace

double EquidistantLens::FoldAngle(std::span<const double> coefficients) {
  constexpr int kSteps = 1800;
  int step = 0;
  while (step < kSteps &&
         PolynomialRadius(coefficients, kWidestAngle * (step + 1) / kSteps).slope > 0) {
    ++step;
  }
  return kWidestAngle * step / kSteps;
}

std::optional<Vec2> EquidistantLens::Project(const Vec3& point, Mat<2, 3>* jacobian) const {
  const double angle = AngleFromAxis(point);
  if (angle > fold_angle) return std::nullopt;
  return PlaceAtRadius(point, angle, PolynomialRadius(k, angle), jacobian);
}

// Newton's method, with bisection whenever a step leaves the interval that holds the root.
std::optional<Vec3> EquidistantLens::Unproject(const Vec2& distorted) const {
  constexpr int kMaxIterations = 60;
  const double wanted = distorted.norm();
  if (wanted > PolynomialRadius(k, fold_angle).value) return std::nullopt;
  double low = 0;
  double high = fold_angle;
  double angle = std::min(wanted, fold_angle);
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const ImageRadius radius = PolynomialRadius(k, angle);
    const double excess = radius.value - wanted;
    if (std::abs(excess) <= 1e-14 * wanted) break;
    (excess > 0 ? high : low) = angle;
    angle -= excess / radius.slope;
    if (angle <= low || angle >= high) angle = (low + high) / 2;
  }
  return BearingAtAngle(distorted, angle);
}

std::optional<Vec2> FovLens::Project(const Vec3& point, Mat<2, 3>* jacobian) const {
  const double stretch = 2 * std::tan(w / 2);
  const Vec3 stretched(stretch * point.x(), stretch * point.y(), point.z());
  const double angle = AngleFromAxis(stretched);
  if (angle > kWidestAngle) return std::nullopt;
  const Vec2 distorted = PlaceAtRadius(stretched, angle, {angle / w, 1 / w}, jacobian);
  if (jacobian != nullptr) jacobian->leftCols<2>() *= stretch;
  return distorted;
}

std::optional<Vec3> FovLens::Unproject(const Vec2& distorted) const {
  const double angle = w * distorted.norm();
  if (angle > kWidestAngle) return std::nullopt;
  Vec3 ray = BearingAtAngle(distorted, angle);
  ray.z() *= 2 * std::tan(w / 2);
  return ray.normalized();
}

}  // namespace haltere
