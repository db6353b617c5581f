#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/stored_places.h"
#include "haltere/feature_tracker/pyramid.h"

namespace haltere {

/// A landmark as the odometry has it.
struct ViewedPoint {
  Vec2 pixel;
  double distance_m = 0;
  double range_share = 0;  ///< The error of that, over itself.
};

/// One camera at one frame. The view's frame has its origin there and z up.
struct PlaceView {
  /// Enough for patches that are stored from twice as near.
  static constexpr int kLevels = 4;

  const CameraCalibration& sensor;
  const Pyramid& pyramid;
  Quat R_view_cam;
  std::vector<ViewedPoint> points;
};

}  // namespace haltere
