#include "haltere/core/lenses/spherical.h"

#include <algorithm>
#include <cmath>

namespace haltere {
namespace {

/// Projects the point's bearing through `inner`, which stands `xi` behind the sphere's centre.
template <typename InnerLens>
std::optional<Vec2> ProjectThroughSphere(const InnerLens& inner, double xi, const Vec3& point,
                                         Mat<2, 3>* jacobian) {
  const double distance = point.norm();
  // From outside the sphere only its far side counts.
  if (distance + xi * point.z() <= 0) return std::nullopt;
  std::optional<Vec2> distorted =
      inner.Project({point.x(), point.y(), point.z() + xi * distance}, jacobian);
  if (distorted && jacobian != nullptr) {
    *jacobian += jacobian->col(2) * (xi / distance * point.transpose());
  }
  return distorted;
}

template <typename InnerLens>
std::optional<Vec3> UnprojectThroughSphere(const InnerLens& inner, double xi,
                                           const Vec2& distorted) {
  const std::optional<Vec3> ray = inner.Unproject(distorted);
  if (!ray) return std::nullopt;
  const double discriminant = 1 - xi * xi * ray->head<2>().squaredNorm();
  if (discriminant <= 0) return std::nullopt;
  const double length = xi * ray->z() + std::sqrt(discriminant);
  if (length <= 0) return std::nullopt;
  return Vec3(length * *ray - xi * Vec3::UnitZ());
}

}  // namespace

std::optional<Vec2> UnifiedLens::Project(const Vec3& point, Mat<2, 3>* jacobian) const {
  return ProjectThroughSphere(pinhole, xi, point, jacobian);
}

std::optional<Vec3> UnifiedLens::Unproject(const Vec2& distorted) const {
  return UnprojectThroughSphere(pinhole, xi, distorted);
}

std::optional<Vec2> ExtendedUnifiedLens::Project(const Vec3& point, Mat<2, 3>* jacobian) const {
  const double distance = std::sqrt(beta * point.head<2>().squaredNorm() + point.z() * point.z());
  const double depth = alpha * distance + (1 - alpha) * point.z();
  const double radial_growth = (1 - alpha) * distance + alpha * point.z();
  if (std::min(depth, radial_growth) <= 0) return std::nullopt;
  const Vec2 distorted = point.head<2>() / depth;
  if (jacobian != nullptr) {
    Vec3 d_depth = alpha / distance * Vec3(beta * point.x(), beta * point.y(), point.z());
    d_depth.z() += 1 - alpha;
    *jacobian = (Mat<2, 3>::Identity() - distorted * d_depth.transpose()) / depth;
  }
  return distorted;
}

std::optional<Vec3> ExtendedUnifiedLens::Unproject(const Vec2& distorted) const {
  const double r2 = beta * distorted.squaredNorm();
  const double discriminant = 1 - (2 * alpha - 1) * r2;
  if (discriminant <= 0) return std::nullopt;
  const double z = (1 - alpha * alpha * r2) / (alpha * std::sqrt(discriminant) + 1 - alpha);
  return Vec3(distorted.x(), distorted.y(), z).normalized();
}

std::optional<Vec2> DoubleSphereLens::Project(const Vec3& point, Mat<2, 3>* jacobian) const {
  return ProjectThroughSphere(ExtendedUnifiedLens{alpha, 1}, xi, point, jacobian);
}

std::optional<Vec3> DoubleSphereLens::Unproject(const Vec2& distorted) const {
  return UnprojectThroughSphere(ExtendedUnifiedLens{alpha, 1}, xi, distorted);
}

}  // namespace haltere
