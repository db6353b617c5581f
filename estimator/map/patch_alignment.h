#pragma once

#include <optional>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

/// A stored grey value, and where the pose says that it is in the image.
struct ExpectedGrey {
  Vec2 pixel;
  double grey = 0;
};

struct PatchShift {
  Vec2 shift_px;  ///< From where the patch is expected to where it is.
  Mat2 covariance;
};

/// Finds the patch under any gain and offset, as far away as a projection with that error may be.
/// Empty if it is not there, or if another place fits about as well.
std::optional<PatchShift> AlignPatch(const std::vector<ExpectedGrey>& patch, const Image& image,
                                     double projection_sigma_px);

/// How far AlignPatch searches.
int SearchRadiusPx(double projection_sigma_px);

}  // namespace haltere
