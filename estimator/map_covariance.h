#pragma once

#include "haltere/core/placement.h"

namespace haltere {

/// The covariance of a pose once the position and the yaw of another pose count as exact. `joint`
/// is that of the two, in this order, and `lever` leads from the other to the pose.
Mat6 CovarianceFromOrigin(const Mat<12>& joint, const Vec3& lever);

/// What the errors of a place, with variances as in UncertainPlacement, add to a pose that is held
/// to it from `lever` away.
Mat6 CovarianceOfPlace(const Vec3& variances, const Vec3& lever);

/// The covariance of a pose's error, in the units and axes of the map.
Mat6 CovarianceInMap(const Placement& T_map_odom, const Mat6& in_odom);

}  // namespace haltere
