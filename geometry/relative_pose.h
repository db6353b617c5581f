#pragma once

#include <optional>
#include <vector>

#include "haltere/geometry/two_view_models.h"

namespace haltere {

/// The T_b_a, with unit translation, that explain the pairs about equally well: the best first,
/// and at most two, as a plane gives. They come from the essential matrix, the homography and the
/// hint, each robust to outliers. `noise_rad` is roughly the error of an inlier.
std::vector<Pose> FindRelativePoses(const Correspondences& pairs, double noise_rad,
                                    const std::optional<Quat>& R_b_a_hint);

/// The median angle that no rotation can explain, in radians.
double MedianParallax(const Correspondences& pairs);

}  // namespace haltere
