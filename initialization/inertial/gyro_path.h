#pragma once

#include <vector>

#include "haltere/core/imu_buffer.h"

namespace haltere {

/// The IMU's orientation by the raw gyro alone, integrated once for many queries.
class GyroPath {
 public:
  /// From `begin_ns`, or as early as the buffer allows, to its newest sample. Needs one sample.
  GyroPath(const ImuBuffer& imu, TimeNs begin_ns);

  bool Covers(TimeNs t_ns) const { return stamps_ns_.front() <= t_ns && t_ns <= stamps_ns_.back(); }

  /// Relative to the start. Outside the path, the nearest end's.
  Quat At(TimeNs t_ns) const;

 private:
  std::vector<TimeNs> stamps_ns_;
  std::vector<Quat> orientations_;
};

}  // namespace haltere
