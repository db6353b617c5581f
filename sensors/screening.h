#pragma once

#include <map>
#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/health.h"
#include "haltere/core/measurements.h"

namespace haltere {

/// By how much the IMU's prediction of a frame's pose was off.
struct ImuMiss {
  TimeNs duration_ns = 0;  ///< Of the prediction.
  Vec6 error = Vec6::Zero();
};

/// All that the sensor layer decided about one frame with the help of a back end's estimate.
struct FrameScreening {
  ImuNoise imu_noise;
  double pixel_sigma_px = 1;
  std::vector<TrackId> withheld;  ///< In ascending order.
  bool repeated = false;
  std::optional<double> rest_sigma_mps;
  std::optional<ImuMiss> imu_miss;
  std::vector<Fault> faults;
};

/// By the frames' steady stamps. Replayed, it gives another back end the very same measurements.
using Screening = std::map<TimeNs, FrameScreening>;

}  // namespace haltere
