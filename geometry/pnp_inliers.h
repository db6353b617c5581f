#pragma once

#include <vector>

#include "haltere/geometry/pnp.h"

namespace haltere {

/// Which points lie within their `tolerances_px` for the pose that most of them agree on, found by
/// RANSAC on samples of six. All of them if no pose has a majority: then the gate must decide.
std::vector<bool> FindPnpInliers(const std::vector<SeenPoint>& points,
                                 const std::vector<double>& tolerances_px, const Pose& guess);

}  // namespace haltere
