#pragma once

#include <deque>
#include <optional>

#include "haltere/core/pose.h"

namespace haltere {

/// Finds how an odometry's world lies on the map, from the same points in both.
class HeadingFit {
 public:
  /// Takes p_world to origin + Rz(heading) (p_world - pivot).
  struct Frame {
    Vec3 pivot_world;
    Vec3 origin_map;
    double heading_rad;
  };

  /// Gives the fit once it knows the heading to a few degrees, and all points agree with it.
  std::optional<Frame> Add(const Vec3& p_world, const Vec3& p_map, double sigma_m);
  void Clear() { points_.clear(); }

 private:
  struct Point {
    Vec3 p_world;
    Vec3 p_map;
    double sigma_m;
  };

  std::deque<Point> points_;
};

}  // namespace haltere
