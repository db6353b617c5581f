#pragma once

#include <vector>

#include "haltere/estimator/map/map_camera.h"
#include "haltere/estimator/map/voxel_map.h"

namespace haltere {

struct VisiblePoint {
  PointHandle handle;
  Eigen::Vector2f pixel;
  float distance_m = 0;
};

/// The points in the image that no others hide. With `occlusion`, each point hides what lies behind
/// a square as wide as the gaps between its neighbours.
std::vector<VisiblePoint> FindVisiblePoints(const VoxelMap& map, const MapCamera& camera,
                                            bool occlusion = true);

/// Moves the pixels to where a slightly corrected camera sees them, and drops those that it cannot.
void FollowCamera(const VoxelMap& map, const MapCamera& camera, std::vector<VisiblePoint>& visible);

}  // namespace haltere
