#pragma once

#include <array>
#include <string>
#include <vector>

#include "haltere/core/camera_model.h"
#include "haltere/core/measurements.h"
#include "haltere/core/pose.h"

namespace haltere {

/// Posed images, and the points that they show.
struct Reconstruction {
  struct View {
    std::string name;  ///< Of its file under images/.
    Pose T_world_cam;
    int camera = 0;
  };
  struct Observation {
    int view = 0;
    Vec2 pixel;
  };
  struct Point {
    std::vector<Observation> observations;
    std::array<std::uint8_t, 3> rgb = {};
    Vec3 p_world = Vec3::Zero();
    double error_px = 0;  ///< The mean over its observations.
  };

  std::vector<CameraModel> models;  ///< By camera.
  std::vector<View> views;
  std::vector<Point> points;
  double fitting_share = 1;  ///< Of the observations of points with several, after PlacePoints.

  const CameraModel& ModelOf(int view) const { return models[views[view].camera]; }

  /// Places the points by their observations, with the views fixed. Drops the observations that are
  /// more than a pixel off, and the points that are then poorly determined.
  void PlacePoints();
};

}  // namespace haltere
