#include "haltere/aiding/map_projection.h"

#include <GeographicLib/AzimuthalEquidistant.hpp>

#include "haltere/core/so3.h"

namespace haltere {

Vec3 MapProjection::ToMap(const GeodeticPoint& point) const {
  Vec3 p_map(0, 0, point.height_m - origin_.height_m);
  GeographicLib::AzimuthalEquidistant().Forward(origin_.latitude_deg, origin_.longitude_deg,
                                                point.latitude_deg, point.longitude_deg, p_map.x(),
                                                p_map.y());
  return p_map;
}

EarthPose MapProjection::ToEarth(TimeNs t_ns, const Pose& T_map_imu) const {
  const Vec3& p_map = T_map_imu.position;
  GeodeticPoint point{.height_m = origin_.height_m + p_map.z()};
  double azimuth_deg = 0;  // Of the line from the origin, where it arrives.
  double scale = 1;
  GeographicLib::AzimuthalEquidistant().Reverse(origin_.latitude_deg, origin_.longitude_deg,
                                                p_map.x(), p_map.y(), point.latitude_deg,
                                                point.longitude_deg, azimuth_deg, scale);
  const double convergence_rad = azimuth_deg * kRadiansPerDegree - std::atan2(p_map.x(), p_map.y());
  return {t_ns, point, Exp(-convergence_rad * Vec3::UnitZ()) * T_map_imu.rotation};
}

}  // namespace haltere
