#pragma once

#include <filesystem>
#include <map>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/time.h"

namespace haltere {

// The text files of KITTI's raw recordings. Each reader throws InputError.

/// By the number of the file that each belongs to. The dates are taken as UTC.
std::map<int, TimeNs> ReadKittiStamps(const std::filesystem::path& path);

/// One sample of the inertial navigation system.
struct OxtsRecord {
  double latitude_rad = 0;
  double longitude_rad = 0;
  double altitude_m = 0;
  Quat R_world_imu;  ///< East, north, up.
  Vec3 v_world;
  Vec3 gyro;
  Vec3 accel;
  double position_sigma_m = 0;
};

OxtsRecord ReadOxtsRecord(const std::filesystem::path& path);

/// From the three calib_*.txt files of a day. The images' size tells whether they are rectified.
CameraCalibration ReadKittiCamera(const std::filesystem::path& folder, int number, int width,
                                  int height);

}  // namespace haltere
