#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "haltere/factors/anchored_point.h"

namespace haltere {

/// A point that has left the filter.
struct FinishedPoint {
  Vec3 p_world;
  std::array<std::uint8_t, 3> rgb = {};
};

/// Empty if the inverse depth is too uncertain for a map.
std::optional<FinishedPoint> FinishPoint(const AnchoredPoint& point, const CameraPlacement& anchor,
                                         double inverse_depth_sigma);

}  // namespace haltere
