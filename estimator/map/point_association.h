#pragma once

#include <vector>

#include "haltere/estimator/map/visibility.h"

namespace haltere {

/// For each pixel, the visible point that projects nearest to it, or null if none is within 3 px.
std::vector<const VisiblePoint*> NearestVisiblePoints(const std::vector<Vec2>& pixels,
                                                      const std::vector<VisiblePoint>& visible,
                                                      const CameraModel& model);

}  // namespace haltere
