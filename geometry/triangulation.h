#pragma once

#include <span>

#include "haltere/core/eigen_types.h"

namespace haltere {

struct Ray {
  Vec3 origin;
  Vec3 direction;  ///< Of unit length.
};

struct RayDepth {
  double inverse_depth = 0;  ///< Negative if the rays diverge.
  /// The angle between the rays that the baselines account for; negative if they diverge.
  double parallax_rad = 0;
};

/// The point along the first ray that the others pass closest to, in angle.
RayDepth Triangulate(std::span<const Ray> rays);

}  // namespace haltere
