#pragma once

#include <vector>

#include "haltere/core/estimate.h"

namespace haltere {

/// A scan or an earlier run's map, in metres and with z up.
struct PointCloud {
  std::vector<MapPoint> points;
  bool coloured = false;  ///< Otherwise the points' colours mean nothing.
};

}  // namespace haltere
