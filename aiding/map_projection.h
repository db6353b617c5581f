#pragma once

#include "haltere/core/aid_measurements.h"

namespace haltere {

/// Metres east and north of an origin along the ellipsoid, and the height above it. An odometry's z
/// follows gravity, so its world bends with the Earth as this does, and unlike a tangent plane.
class MapProjection {
 public:
  explicit MapProjection(const GeodeticPoint& origin) : origin_(origin) {}

  Vec3 ToMap(const GeodeticPoint& point) const;
  /// Away from the origin's meridian, true north differs from the map's.
  EarthPose ToEarth(TimeNs t_ns, const Pose& T_map_imu) const;

 private:
  GeodeticPoint origin_;
};

}  // namespace haltere
