#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/feature_tracker/kernels/corner_scores.h"
#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/tracker_options.h"

namespace haltere {

/// Corners are found in this pyramid level, where noise is weak and the work a quarter.
constexpr int kCornerLevel = 1;

/// The image is searched in squares of this side, row after row.
constexpr int kCellSidePx = kCornerTileSide << kCornerLevel;

/// How many features an image is to have.
struct CornerQuota {
  int count = 0;
  /// Each cell's even share. A cell with none is not searched. If empty, all have the same.
  std::vector<double> by_cell = {};
};

/// Corners that bring the `existing` features up to the quota, the most valuable first.
/// Strong corners and empty parts of the image are preferred; full parts are not searched. None
/// lies close to an `avoided` pixel.
std::vector<Vec2> DetectCorners(const TrackerOptions& options, const CameraCalibration& camera,
                                const Pyramid& pyramid, const std::vector<Vec2>& existing,
                                const std::vector<Vec2>& avoided, const CornerQuota& quota);

}  // namespace haltere
