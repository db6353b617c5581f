#pragma once

#include <vector>

#include "haltere/core/pose.h"
#include "haltere/core/time.h"

// What the sensors besides the cameras and the IMU measure. All stamps are on the IMU's clock.
namespace haltere {

struct WheelSample {
  TimeNs t_ns = 0;
  double speed_mps = 0;        ///< Forward.
  double turn_rate_radps = 0;  ///< To the left.
};

struct WheelRecord {
  Pose T_imu_axle;             ///< Its x points forward and its z up.
  double speed_sigma_mps = 0;  ///< Per sample, like the next.
  double turn_rate_sigma_radps = 0;
  std::vector<WheelSample> samples;
};

/// On WGS 84, with the height above the ellipsoid.
struct GeodeticPoint {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double height_m = 0;
};

struct GnssFix {
  TimeNs t_ns = 0;
  GeodeticPoint antenna;
  Vec3 sigmas_m = Vec3::Ones();  ///< East, north and up.
};

struct GnssRecord {
  Vec3 p_imu_antenna = Vec3::Zero();
  std::vector<GnssFix> fixes;
};

/// A sensor that is absent has no measurements.
struct AidRecords {
  WheelRecord wheels;
  GnssRecord gnss;
};

/// The IMU on the Earth.
struct EarthPose {
  TimeNs t_ns = 0;
  GeodeticPoint position;
  Quat R_enu_imu = Quat::Identity();
};

}  // namespace haltere
