#pragma once

#include <memory>

#include "haltere/core/pose.h"
#include "haltere/core/time.h"

namespace haltere {

/// A place that was seen again. Stamps are on the IMU's clock; the earlier may be another run's.
struct Loop {
  TimeNs t_ns = 0;
  TimeNs earlier_t_ns = 0;
  Pose T_earlier_imu;  ///< The IMU now, as seen from the IMU then.
  int inliers = 0;
  bool kept = true;  ///< False while the other loops contradict it.
};

struct StoredPlaces;

/// The places of one or more runs, in one frame.
struct PlaceMap {
  std::shared_ptr<const StoredPlaces> stored;  ///< Internal. Null for an empty map.
};

}  // namespace haltere
