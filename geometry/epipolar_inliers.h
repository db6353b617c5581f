#pragma once

#include <vector>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// One scene point, seen from two places.
struct BearingPair {
  Vec3 from;
  Vec3 to;
};

/// The pairs that lie within about `max_angle` of their epipolar lines, to' * essential * from = 0.
std::vector<bool> AgreeWithEssential(const std::vector<BearingPair>& pairs, const Mat3& essential,
                                     double max_angle);

/// The same for the geometry that fits the pairs best, by RANSAC with a fixed seed. Where rest,
/// pure rotation or a planar scene leave that open, any of the candidates suits all correct pairs.
/// With too few pairs, or no majority, none is blamed.
std::vector<bool> FindEpipolarInliers(const std::vector<BearingPair>& pairs, double max_angle);

/// The rotation that takes most `from` nearest to their `to`; `guess` if there are too few.
Quat FitImageRotation(const std::vector<BearingPair>& pairs, const Quat& guess);

}  // namespace haltere
