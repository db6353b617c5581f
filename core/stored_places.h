#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "haltere/core/placement.h"
#include "haltere/core/time.h"

namespace haltere {

/// A landmark of a place, with its patch: greys on a square that faces the place's camera.
struct PlacePoint {
  static constexpr int kSide = 11;
  static constexpr int kGreys = kSide * kSide;

  Eigen::Vector3f p_place = Eigen::Vector3f::Zero();
  float range_share = 0;  ///< The error of its distance, over that distance.
  float spacing_m = 0;    ///< Between the greys.
  float roll_rad = 0;     ///< Of the square about the line of sight; zero is upright.
  std::array<std::uint8_t, kGreys> greys = {};
};

/// One camera's view at a keyframe. Its frame has the origin in that camera, and z up.
struct Place {
  TimeNs t_ns = 0;
  Placement T_map_place;
  Vec3 variances = Vec3::Zero();    ///< Of that, as in UncertainPlacement.
  Vec3 axis_place = Vec3::UnitX();  ///< Where the camera looked.
  Pose T_place_imu;
  double depth_m = 1;  ///< The median distance of its points.
  std::vector<PlacePoint> points;
};

/// A measurement of where one place is from another.
struct PlaceEdge {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  UncertainPlacement T_from_to;
  bool is_loop = false;  ///< Only a loop can be false.
  bool kept = true;
};

struct StoredPlaces {
  std::vector<Place> places;
  std::vector<PlaceEdge> edges;
};

}  // namespace haltere
