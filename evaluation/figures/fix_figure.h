#pragma once

#include "haltere/core/eigen_types.h"
#include "haltere/evaluation/figures/drawing.h"

namespace haltere {

/// GNSS fixes and a path from above, in metres east and north. Long lists are thinned.
Drawing FixDrawing(const std::vector<Vec2>& path, const std::vector<Vec2>& used,
                   const std::vector<Vec2>& rejected);

}  // namespace haltere
