#pragma once

#include "haltere/diagnosis/subject.h"
#include "haltere/sensors/fault_log.h"

namespace haltere {

/// The mean readings over a quarter of a second.
struct ImuBlock {
  TimeNs t_ns = 0;
  Vec3 gyro = Vec3::Zero();
  Vec3 accel = Vec3::Zero();
};

/// An IMU file in brief, from the first frame on.
struct ImuProfile {
  std::filesystem::path path;
  ImuFormat format;  ///< As in force.
  std::vector<ImuBlock> blocks;
  double rate_hz = 0;
  std::vector<FaultReport> faults;  ///< Those that the sensor layer finds without images.
};

ImuProfile ProfileImu(const Subject& subject, TimeNs first_frame_ns);

}  // namespace haltere
