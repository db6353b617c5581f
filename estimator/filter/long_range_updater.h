#pragma once

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/long_range_poses.h"

namespace haltere {

/// Carries the requests out. The filter's state is still that of its latest update.
void TakeRequests(LongRangePoses& long_range, KalmanFilter& filter);

void ReportLongRange(const KalmanFilter& filter, LongRangePoses& long_range);

}  // namespace haltere
