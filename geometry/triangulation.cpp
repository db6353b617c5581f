#include "haltere/geometry/triangulation.h"

#include <algorithm>

namespace haltere {

RayDepth Triangulate(std::span<const Ray> rays) {
  double agreement = 0;
  double baseline_power = 0;
  double longest_baseline = 0;
  for (const Ray& ray : rays) {
    // direction x (first direction + inverse_depth * (first origin - origin)) = 0
    const Vec3 baseline = ray.direction.cross(rays.front().origin - ray.origin);
    agreement -= baseline.dot(ray.direction.cross(rays.front().direction));
    baseline_power += baseline.squaredNorm();
    longest_baseline = std::max(longest_baseline, baseline.norm());
  }
  if (baseline_power == 0) return {};
  const double inverse_depth = agreement / baseline_power;
  return {inverse_depth, inverse_depth * longest_baseline};
}

}  // namespace haltere
