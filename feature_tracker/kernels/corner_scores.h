#pragma once

#include <vector>

#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

constexpr int kCornerTileSide = 32;

/// Scores approach this as the contrast grows.
constexpr float kCornerScoreLimit = 15;

struct Corner {
  int x = 0;
  int y = 0;
  /// The mean squared gradient in its weakest direction (Shi and Tomasi), in grey levels per pixel,
  /// discounted for high contrast. So among strong corners, the one least like an edge wins.
  float score = 0;
};

/// Appends, row by row, the local maxima above `min_score` in the square tile whose top left pixel
/// is (left, top). That pixel must lie in the plane.
void FindCorners(const Plane& plane, int left, int top, float min_score,
                 std::vector<Corner>& corners);

}  // namespace haltere
