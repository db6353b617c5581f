#pragma once

#include <span>

#include "haltere/core/imu_buffer.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initialization.h"
#include "haltere/sensors/backend_snapshot.h"

namespace haltere {

/// The noise of an initialization's tracks along a back end's first path, for use before the sensor
/// layer takes over. `assumed_px` stands in if they are too few.
double FirstPixelSigmaPx(const OdometryOptions& options, const Initialization& initialization,
                         const ImuBuffer& imu, std::span<const PastView> path,
                         const Calibration& calibration, double assumed_px);

}  // namespace haltere
