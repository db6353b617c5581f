#pragma once

#include <vector>

#include "haltere/geometry/two_view_models.h"

namespace haltere {

/// The pairs that lie within about `max_angle` of their epipolar lines, b' * essential * a = 0.
std::vector<bool> AgreeWithEssential(const Correspondences& pairs, const Mat3& essential,
                                     double max_angle);

/// The same for the geometry that fits the pairs best, by RANSAC with a fixed seed. Where rest,
/// pure rotation or a planar scene leave that open, any of the candidates suits all correct pairs.
/// With too few pairs, or no majority, none is blamed.
std::vector<bool> FindEpipolarInliers(const Correspondences& pairs, double max_angle);

/// The same, but pairs that agree on a second motion are kept too. Something large may move through
/// the view, and the images alone cannot tell which of the two is the scene.
std::vector<bool> FindInliersOfTwoMotions(const Correspondences& pairs, double max_angle);

}  // namespace haltere
