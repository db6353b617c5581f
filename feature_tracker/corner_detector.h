#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/tracker_options.h"

namespace haltere {

/// Corners are found in this pyramid level, where noise is weak and the work a quarter.
constexpr int kCornerLevel = 1;

/// Corners that bring the `existing` features up to options.max_features, the most valuable first.
/// Strong corners and empty parts of the image are preferred; full parts are not searched. None
/// lies close to an `avoided` pixel.
std::vector<Vec2> DetectCorners(const TrackerOptions& options, const CameraCalibration& camera,
                                const Pyramid& pyramid, const std::vector<Vec2>& existing,
                                const std::vector<Vec2>& avoided);

}  // namespace haltere
