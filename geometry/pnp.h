#pragma once

#include <optional>
#include <vector>

#include "haltere/core/pose.h"
#include "haltere/geometry/reprojection.h"

namespace haltere {

struct SeenPoint {
  Vec3 p_world;
  MeasuredBearing bearing;
};

/// The T_world_cam that sees the points as measured, by robust Gauss-Newton from a guess that may
/// be tens of degrees off. Empty if there are too few points, or most do not fit.
std::optional<Pose> SolvePnp(const std::vector<SeenPoint>& points, const Pose& guess);

/// Which points lie within their `tolerances_px` for the pose that fits best, found by RANSAC. All
/// of them if no pose has a majority: then the caller's gate must decide.
std::vector<bool> FindPnpInliers(const std::vector<SeenPoint>& points,
                                 const std::vector<double>& tolerances_px, const Pose& guess);

}  // namespace haltere
