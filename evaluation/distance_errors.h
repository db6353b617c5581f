#pragma once

#include <map>
#include <vector>

#include "haltere/evaluation/pose_pair.h"

namespace haltere {

/// The mean error of the motion over segments of the path, divided by their nominal lengths.
struct SegmentErrors {
  int segments = 0;
  double percent = 0;
  double deg_per_m = 0;

  void Add(const PosePair& from, const PosePair& to, double length_m);
};

struct DistanceErrors {
  /// As in rpg_trajectory_evaluation: from every pose to the one whose distance along the
  /// reference is nearest to the length, and within a fifth of it. Only lengths that have segments.
  std::map<double, SegmentErrors> by_length_m;
  SegmentErrors overall;  ///< All of those segments together.
  /// As in KITTI's odometry benchmark: from every tenth pose to the first that is more than 100,
  /// 200, ... 800 m further on.
  SegmentErrors kitti;
};

/// 10 to 50% of the path, cut to whole centimetres.
std::vector<double> UsualSegmentLengths(double path_length_m);

/// `pairs` are in time order.
DistanceErrors ErrorsOverDistance(const std::vector<PosePair>& pairs,
                                  const std::vector<double>& lengths_m);

}  // namespace haltere
